// Numbers are typed into text inputs. A number input would follow the browser's language and not the table's, drop the
// keys that it does not know, and change with the mouse wheel.
import type { FormField } from '../../wire/form.js';
import { localNumberPattern, numberPart, PLAIN_NUMBER, readWrittenNumber } from '../../wire/written-number.js';

type Format = NonNullable<FormField['format']>;

const GROUP_DIGITS = 3;

interface Notation {
  readonly decimal?: string;
  readonly symbol?: string;
  readonly pattern: RegExp;
  readonly digits: readonly string[];
}

/** Asking `Intl` is slow, and a form's lines can have hundreds of numbers. */
const notations = new Map<string, Notation>();

function notationOf(locale: string, currency?: string): Notation {
  const key = `${locale} ${currency}`;
  if (!notations.has(key))
    notations.set(key, {
      decimal: numberPart('decimal', locale, currency),
      symbol: numberPart('currency', locale, currency),
      pattern: localNumberPattern(locale, currency),
      digits: [...(9876543210).toLocaleString(locale, { useGrouping: false })].reverse(),
    });
  return notations.get(key)!;
}

/** Writes a number for editing, so without thousands separators and never rounded. */
export function writeNumber(plain: string, locale: string, { decimals, currency }: Format = {}): string {
  const [, whole, given = ''] = /^(-?\d+)(?:\.(\d+))?$/.exec(plain) ?? [];
  if (!whole) return plain;
  const fraction = given.padEnd(decimals ?? 0, '0');
  return fraction ? `${whole}${notationOf(locale, currency).decimal}${fraction}` : whole;
}

/** Reads a number as the table shows it, or as programs write it. Gives `undefined` if it is invalid or ambiguous. */
export function readNumber(
  typed: string,
  locale: string,
  { decimals = 0, grouping, currency }: Format = {},
): string | undefined {
  const bare = currency ? typed.replace(notationOf(locale, currency).symbol!, '').replace(currency, '') : typed;
  const text = withLatinDigits(bare, locale)
    .replace(/^([^\d-]*-)\s+/, '$1')
    .trim();
  if (/^-?\d+(\.\d+)?e[+-]?\d+$/i.test(text)) return text;
  const plain = readWrittenNumber(PLAIN_NUMBER, text);
  const local =
    readWrittenNumber(notationOf(locale, currency).pattern, text) ??
    readWrittenNumber(notationOf(locale).pattern, text);
  // In German, 1.250 is how the table shows 1250, unless this column has no separators or three decimals.
  const shownOtherwise = grouping === false || decimals >= GROUP_DIGITS;
  return plain && local && plain !== local && shownOtherwise ? undefined : (local ?? plain);
}

function withLatinDigits(text: string, locale: string): string {
  const { digits } = notationOf(locale);
  return text.replace(/\p{Nd}/gu, (digit) => (digits.includes(digit) ? String(digits.indexOf(digit)) : digit));
}
