// Tells a column's own currency from the others, by sign or by code.
import { memoize } from '../../support/memoize.js';

/** A currency's own people may write it otherwise than the English do. */
const WRITERS = ['en', 'en-CA', 'de', 'fr', 'ja', 'zh'];
const NAMES: Record<string, string[]> = {
  EUR: ['euro', 'euros'],
  CHF: ['fr', 'sfr'],
  JPY: ['円'],
  CNY: ['元', 'rmb'],
  TRY: ['tl'],
  RUB: ['руб', 'р'],
  INR: ['rs'],
};

function plain(sign: string): string {
  return sign
    .normalize('NFKC')
    .replace(/[\s.\p{Cf}]/gu, '')
    .toLowerCase();
}

function signIn(locale: string, currency: string, currencyDisplay: 'symbol' | 'narrowSymbol'): string {
  const parts = new Intl.NumberFormat(locale, { style: 'currency', currency, currencyDisplay }).formatToParts(1);
  return parts.find(({ type }) => type === 'currency')!.value;
}

const ownSigns = memoize((key) => {
  const [locale, code] = key.split(' ') as [string, string];
  const symbols = [locale, ...WRITERS].map((writer) => signIn(writer, code, 'symbol'));
  return new Set([code, signIn('en', code, 'narrowSymbol'), ...symbols, ...(NAMES[code] ?? [])].map(plain));
});

let allSigns: Set<string> | undefined;

export function isOwnCurrency(unit: string, currency: string, locale: string): boolean {
  const [signs, written] = [ownSigns(`${locale} ${currency.toUpperCase()}`), plain(unit)];
  // Some write both, as in "$5 USD".
  return signs.has(written) || signs.has(written.replace(currency.toLowerCase(), ''));
}

export function hasCurrencySign(unit: string): boolean {
  return /\p{Sc}/u.test(unit);
}

/** Ask it only about money, since `km` and `ft` are currencies too. */
export function isCurrency(unit: string): boolean {
  if (hasCurrencySign(unit)) return true;
  allSigns ??= new Set(
    Intl.supportedValuesOf('currency')
      .flatMap((code) => [code, signIn('en', code, 'narrowSymbol'), ...(NAMES[code] ?? [])])
      .map(plain),
  );
  return allSigns.has(plain(unit));
}

/** Splits `-US$ 1,200.50` into its number and what stands around that. */
export function splitUnit(text: string): { number: string; unit: string } {
  let unit = '';
  // An exponent's letter stands between digits.
  const number = text.replace(
    /(?!(?<=\d)e[+-]?\d)(?:[\p{L}\p{Sc}%٪]+(?:(?<=\p{L})\.(?!\d))?)/giu,
    (found, at: number) => {
      const isInside = /\d/.test(text.slice(0, at)) && /\d/.test(text.slice(at));
      if (!isInside) unit += found;
      return isInside ? found : '';
    },
  );
  return { number: number.trim().replace(/^([(+−-])\s+|\s+(?=[)-]$)/g, '$1'), unit };
}
