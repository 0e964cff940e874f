import { normalizeDecimal } from '../support/decimal.js';
import { memoize } from '../support/memoize.js';

// The widest exact number that every engine accepts.
const MAX_WHOLE_DIGITS = 35;
const MAX_FRACTION_DIGITS = 30;

const localPattern = memoize((locale) => {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1234567.5);
  const decimal = parts.find((part) => part.type === 'decimal')?.value ?? '.';
  const group = parts.find((part) => part.type === 'group')?.value ?? '';
  const separator = `[\\s'’${group}]`;
  // Groups of two come before the last group of three in India.
  const grouped = `[1-9]\\d{0,2}(?:${separator}\\d{2,3})*${separator}\\d{3}`;
  // Some locales write amounts of money with a dot, and other numbers with a comma.
  const point = group === '.' ? decimal : `${decimal}.`;
  return new RegExp(`^([+-]?)(${grouped}|\\d*)(?:[${point}](\\d+))?$`);
});

function read(pattern: RegExp, text: string): string | undefined {
  const bare = text
    .replace(/[\p{Sc}\p{Cf}\u066C]/gu, '')
    .replace(/[\u0660-\u0669\u06F0-\u06F9]/g, (arabic) => String(arabic.charCodeAt(0) % 16))
    .replace('\u066B', '.')
    .replace('−', '-');
  const [, sign = '', grouped = '', fraction = ''] = pattern.exec(bare.trim()) ?? [];
  const whole = grouped.replace(/\D/g, '');
  if (whole + fraction === '' || whole.length > MAX_WHOLE_DIGITS || fraction.length > MAX_FRACTION_DIGITS) return;
  return normalizeDecimal(`${sign}${whole}.${fraction}`);
}

/** Reads a number as programs write it: `1234.5`. */
export function readPlainNumber(text: string): string | undefined {
  return read(/^([+-]?)(\d*)(?:\.(\d+))?$/, text);
}

/** Reads a number as people of this locale write it: `1 234,5`, `$1,234.5`. */
export function readLocalNumber(text: string, locale: string): string | undefined {
  return read(localPattern(locale), text);
}

const symbolOf = memoize((key) => {
  const [locale, currency] = key.split(' ');
  const parts = new Intl.NumberFormat(locale, { style: 'currency', currency }).formatToParts(1);
  return parts.find(({ type }) => type === 'currency')!.value.replace(/\s/g, ' ');
});

/** Takes out a currency that has letters, as `CHF` and `US$` do. */
export function withoutCurrency(text: string, currency: string | undefined, locale: string): string {
  return currency ? text.replace(symbolOf(`${locale} ${currency}`), '').replace(currency, '') : text;
}
