// Works out a total in the browser. Decimals are added as whole numbers, so that no digit is lost.
import type { ColumnConfig } from '../../wire/config.js';

type Summary = ColumnConfig['summary'];

/** A number has no more decimals than this. */
const SCALE = 30;

function scaled(text: string): bigint[] {
  const [, whole, fraction = '', exponent = '0'] = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i.exec(text) ?? [];
  if (whole === undefined) return [];
  const shift = SCALE + Number(exponent) - fraction.length;
  const [digits, factor] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  return [shift < 0 ? digits / factor : digits * factor];
}

function extreme<Item extends bigint | string>(items: Item[], summary: Summary): Item | undefined {
  return items.sort((one, other) => (one < other ? -1 : 1)).at(summary === 'min' ? 0 : -1);
}

/** Gives the `summary` of these values, as text that Intl reads exactly. */
export function addUp(summary: Summary, texts: string[], areNumbers: boolean): string | undefined {
  if (summary === 'count') return `${texts.length}`;
  if (!areNumbers && (summary === 'min' || summary === 'max')) return extreme(texts, summary);
  const numbers = texts.flatMap(scaled);
  if (numbers.length === 0 && summary !== 'sum') return undefined;
  const sum = numbers.reduce((total, number) => total + number, 0n);
  const total = summary === 'sum' ? sum : summary === 'avg' ? sum / BigInt(numbers.length) : extreme(numbers, summary);
  return `${total}e-${SCALE}`;
}
