// Works out the running totals under a grid of lines. Decimals are added as whole numbers, so that no digit is lost.
import { CellFormat, formatCount, type Looks } from '../../../wire/cell-format.js';
import type { ColumnConfig } from '../../../wire/config.js';
import type { FormField } from '../../../wire/form.js';

/** A typed number has no more decimals than this. */
const SCALE = 30;
const AVERAGE_DECIMALS = 2;

function scaled(text: string): bigint[] {
  const [, whole, fraction = '', exponent = '0'] = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i.exec(text) ?? [];
  if (whole === undefined) return [];
  const shift = SCALE + Number(exponent) - fraction.length;
  const [digits, factor] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  return [shift < 0 ? digits / factor : digits * factor];
}

function extreme<Item extends bigint | string>(items: Item[], summary: FormField['summary']): Item | undefined {
  return items.sort((one, other) => (one < other ? -1 : 1)).at(summary === 'min' ? 0 : -1);
}

function totalOf({ summary, type }: FormField, texts: string[]): string | undefined {
  if (type !== 'number' && (summary === 'min' || summary === 'max')) return extreme(texts, summary);
  const numbers = texts.flatMap(scaled);
  if (numbers.length === 0 && summary !== 'sum') return undefined;
  const sum = numbers.reduce((total, number) => total + number, 0n);
  const total = summary === 'sum' ? sum : summary === 'avg' ? sum / BigInt(numbers.length) : extreme(numbers, summary);
  return `${total}e-${SCALE}`;
}

/** Writes the field's `summary` of these values as the table's footer would. */
export function totalText(field: FormField, texts: string[], looks: Looks): string {
  const { summary, type, format } = field;
  if (summary === 'count') return formatCount(texts.length, looks);
  const isMoment = type === 'datetime-local';
  const isDate = isMoment || type === 'date' || type === 'time';
  const isNumber = type === 'number' || summary === 'sum' || summary === 'avg';
  const column = {
    ...format,
    kind: isDate ? 'date' : format?.currency ? 'money' : isNumber ? 'number' : 'text',
    type: type === 'time' ? 'time' : 'decimal',
    decimals: summary === 'avg' ? Math.max(format?.decimals ?? 0, AVERAGE_DECIMALS) : format?.decimals,
  } as ColumnConfig;
  const total = totalOf(field, texts);
  // The controls hold wall times, which must be shown as they are.
  return new CellFormat(column, { ...looks, timeZone: 'UTC' }).text(isMoment && total ? `${total}Z` : total);
}
