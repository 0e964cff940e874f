const SAFE_PROTOCOLS = new Set(['http:', 'https:', 'mailto:', 'tel:']);

/**
 * Says whether a browser can follow this URL without running it. The URL parser sees through tabs, case and padding.
 */
export function isSafeUrl(url: string): boolean {
  try {
    return SAFE_PROTOCOLS.has(new URL(url, 'https://relative.invalid').protocol);
  } catch {
    return false;
  }
}
