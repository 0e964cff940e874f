const YES = new Set(['true', '1', 'on', 'yes', 'oui']);
const NO = new Set(['false', '0', 'off', 'no', 'non']);

export function readBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  return YES.has(word) ? true : NO.has(word) ? false : undefined;
}
