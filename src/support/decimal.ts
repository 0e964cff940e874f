// Decimals stay text from the request to the database, so that no digit passes through a float.

/** Removes the zeros and the sign that do not change a plain decimal's value. */
export function normalizeDecimal(text: string): string {
  const [whole = '', fraction = ''] = text.replace(/^[+-]/, '').split('.');
  const digits = `${whole.replace(/^0+/, '') || '0'}.${fraction.replace(/0+$/, '')}`.replace(/\.$/, '');
  return text.startsWith('-') && digits !== '0' ? `-${digits}` : digits;
}

export function fractionDigits(text: string): number {
  return text.split('.')[1]?.length ?? 0;
}

/** Writes a number without an exponent, padded or rounded to `scale` digits when there is one. */
export function decimalText(value: number, scale?: number): string {
  const shortest = String(value);
  const text = shortest.includes('e')
    ? value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 17 })
    : shortest;
  if (scale === undefined) return text;
  return fractionDigits(text) > scale ? value.toFixed(scale) : padDecimal(text, scale);
}

function padDecimal(text: string, scale: number): string {
  const [whole = '', fraction = ''] = text.split('.');
  return scale === 0 ? whole : `${whole}.${fraction.padEnd(scale, '0')}`;
}

export function compareDecimals(left: string, right: string): number {
  const scale = Math.max(fractionDigits(left), fractionDigits(right));
  const scaled = (text: string): bigint => BigInt(padDecimal(text, scale).replace('.', ''));
  return Math.sign(Number(scaled(left) - scaled(right)));
}
