// Works out the running totals under a grid of lines.
import { CellFormat, formatCount, type Looks } from '../../../wire/cell-format.js';
import type { ColumnConfig } from '../../../wire/config.js';
import type { FormField } from '../../../wire/form.js';
import { addUp } from '../../totals/add-up.js';

const AVERAGE_DECIMALS = 2;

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
  const total = addUp(summary, texts, type === 'number');
  // The controls hold wall times, which must be shown as they are.
  return new CellFormat(column, { ...looks, timeZone: 'UTC' }).text(isMoment && total ? `${total}Z` : total);
}
