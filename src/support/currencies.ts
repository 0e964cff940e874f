// The digits follow ISO 4217 and not `Intl`, so that what stored cents are worth does not change with the version of Node.
export const USUAL_MINOR_DIGITS = 2;

export const OTHER_MINOR_DIGITS: ReadonlyMap<number, readonly string[]> = new Map([
  [0, 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF'.split(' ')],
  [3, 'BHD IQD JOD KWD LYD OMR TND'.split(' ')],
  [4, ['CLF', 'UYW']],
]);

export function minorDigits(currency: unknown): number {
  const code = typeof currency === 'string' ? currency.toUpperCase() : '';
  return [...OTHER_MINOR_DIGITS].find(([, codes]) => codes.includes(code))?.[0] ?? USUAL_MINOR_DIGITS;
}
