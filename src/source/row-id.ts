// A composite id is its parts joined by `~`, each with `_` and two hex digits for any byte but letters, digits and `-`.
// It needs no percent-encoding, so it survives being encoded or decoded once too often.

export function encodeRowId(parts: readonly string[]): string {
  if (parts.length === 1) return parts[0]!;
  const escape = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '_$&');
  return parts.map((part) => part.replace(/[^A-Za-z0-9-]+/g, escape)).join('~');
}

export function decodeRowId(id: string, length: number): string[] | undefined {
  const unescape = (bytes: string): string => Buffer.from(bytes.replaceAll('_', ''), 'hex').toString();
  const parts = length === 1 ? [id] : id.split('~').map((part) => part.replace(/(?:_[0-9a-f]{2})+/g, unescape));
  return parts.length === length && !parts.some((part) => part.includes('\0')) ? parts : undefined;
}
