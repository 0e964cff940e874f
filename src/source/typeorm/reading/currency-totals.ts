// Makes the totals of amounts that have a `currencyField`: one for each currency.
import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { badRequest, quoted } from '../../../support/errors.js';
import type { Dictionary } from '../../../support/objects.js';
import type { CellValue } from '../../../wire/values.js';
import { NO_CURRENCY } from '../../../wire/totals.js';
import { cellText } from '../../cell-value.js';
import { byCurrency, hasTotalsByCurrency } from '../../currency-totals.js';
import { cellFromDriver } from '../driver-cell.js';
import { textOperand } from '../sql/operand.js';
import { allOf } from '../sql/sql.js';
import type { Totals } from './totals.js';

// Each currency adds to a select list, which PostgreSQL limits. ISO 4217 has fewer codes than this.
const MOST_CURRENCIES = 200;

/** Writes the row's currency as text. Only a transformer can tell which spellings of its own are the same. */
function codeOf({ sql, rowOperandOf }: Totals, { currency }: Column): string {
  const field = currency!.field as EntityField;
  const text = `COALESCE(${sql.dialect.concat([textOperand(sql, field, rowOperandOf(field)), "''"])}, '')`;
  return field.column?.transformer ? text : `UPPER(TRIM(${text}))`;
}

function nameOf({ sql }: Totals, { currency }: Column, code: string): string {
  const field = currency!.field as EntityField;
  return field.column?.transformer && code !== NO_CURRENCY ? cellText(cellFromDriver(sql, field, code)) : code;
}

/** A row without an amount brings no currency in. */
function withAmount(totals: Totals, where: string, { field }: Column): string {
  return allOf([where, `${totals.rowOperandOf(field as EntityField)} IS NOT NULL`]);
}

/** Runs the statement that totals one column over all the rows that `where` admits. */
export async function loadByCurrency(totals: Totals, where: string, column: Column): Promise<CellValue> {
  const code = totals.select(codeOf(totals, column));
  const total = totals.summary(column);
  const rows = await totals.run(withAmount(totals, where, column), ' GROUP BY 1', 'summary');
  return byCurrency(
    column,
    rows.map((raw) => [nameOf(totals, column, String(code(raw))), total(raw)]),
  );
}

async function currenciesIn(totals: Totals, where: string, column: Column): Promise<string[]> {
  const code = totals.select(codeOf(totals, column));
  const ending = ` GROUP BY 1 LIMIT ${MOST_CURRENCIES + 1}`;
  const rows = await totals.run(withAmount(totals, where, column), ending, 'groups');
  if (rows.length <= MOST_CURRENCIES) return rows.map((raw) => String(code(raw)));
  throw badRequest(`Groups cannot have totals of ${quoted(column.key)} in more than ${MOST_CURRENCIES} currencies.`);
}

/** Looks up the rows' currencies and selects a total for each, so that a group stays one row of its statement. */
async function selectByCurrency(
  totals: Totals,
  where: string,
  column: Column,
): Promise<(raw: Dictionary) => CellValue> {
  const parts = (await currenciesIn(totals.overSameRows(), where, column)).map((code) => {
    const only = `${codeOf(totals, column)} = ${totals.sql.bind(code)}`;
    const count = totals.count(totals.rowOperandOf(column.field as EntityField), only);
    return { name: nameOf(totals, column, code), count, total: totals.summary(column, only) };
  });
  return (raw) =>
    byCurrency(
      column,
      parts.filter(({ count }) => count(raw) > 0).map(({ name, total }) => [name, total(raw)]),
    );
}

/** Selects the totals of each group. */
export async function groupSummaries(
  totals: Totals,
  where: string,
  columns: readonly Column[] = [],
): Promise<(raw: Dictionary) => Record<string, CellValue>> {
  const readers: ((raw: Dictionary) => CellValue)[] = [];
  for (const column of columns)
    readers.push(hasTotalsByCurrency(column) ? await selectByCurrency(totals, where, column) : totals.summary(column));
  return (raw) => Object.fromEntries(columns.map(({ key }, index) => [key, readers[index]!(raw)]));
}
