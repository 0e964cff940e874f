// Decimals stay text from the request to the database, so that no digit passes through a float.

const NORMAL = /^-?[1-9]\d*(?:\.\d*[1-9])?$/;

/** Removes the zeros and the sign that do not change a plain decimal's value. */
export function normalizeDecimal(text: string): string {
  if (NORMAL.test(text)) return text;
  const [whole = '', fraction = ''] = text.replace(/^[+-]/, '').split('.');
  const digits = `${whole.replace(/^0+/, '') || '0'}.${fraction.replace(/0+$/, '')}`.replace(/\.$/, '');
  return text.startsWith('-') && digits !== '0' ? `-${digits}` : digits;
}

export function fractionDigits(text: string): number {
  const point = text.indexOf('.');
  return point < 0 ? 0 : text.length - point - 1;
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

/** Writes the same value with `scale` decimals, or with as many more as it needs. */
export function withScale(text: string, scale: number): string {
  const plain = normalizeDecimal(text);
  return padDecimal(plain, Math.max(scale, fractionDigits(plain)));
}

function padDecimal(text: string, scale: number): string {
  const [whole = '', fraction = ''] = text.split('.');
  return scale === 0 ? whole : `${whole}.${fraction.padEnd(scale, '0')}`;
}

export function unitsOf(text: string, scale: number): bigint {
  return BigInt(padDecimal(text, scale).replace('.', ''));
}

export function compareDecimals(left: string, right: string): number {
  // Rounding keeps the order, so only a tie needs the digits.
  const apart = Math.sign(Number(left) - Number(right));
  if (apart) return apart;
  const scale = Math.max(fractionDigits(left), fractionDigits(right));
  return Math.sign(Number(unitsOf(left, scale) - unitsOf(right, scale)));
}

/** Moves the decimal point `scale` places to the left: 1999 at scale 2 is `19.99`. */
export function shiftDecimal(units: string, scale: number): string {
  const digits = units.replace('-', '').padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${units.startsWith('-') ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

export function sumOfDecimals(values: readonly (number | string)[]): string {
  const texts = values.map((value) => (typeof value === 'number' ? decimalText(value) : value));
  const scale = texts.reduce((most, text) => Math.max(most, fractionDigits(text)), 0);
  return shiftDecimal(String(texts.reduce((sum, text) => sum + unitsOf(text, scale), 0n)), scale);
}

/** An exact sum gives an exact average with four more decimals, rounded half away from zero. */
export function averageOf(sum: number | string, count: number): number | string | null {
  if (count === 0) return null;
  if (typeof sum === 'number') return sum / count;
  const scale = fractionDigits(sum) + 4;
  const doubled = (unitsOf(sum, scale) * 2n) / BigInt(count);
  return shiftDecimal(String((doubled + (doubled < 0n ? -1n : 1n)) / 2n), scale);
}
