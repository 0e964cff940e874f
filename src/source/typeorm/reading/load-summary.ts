import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { averageOf, decimalText, shiftDecimal } from '../../../support/decimal.js';
import type { Dictionary } from '../../../support/objects.js';
import type { CellValue } from '../../../wire/values.js';
import type { Access } from '../access.js';
import { cellFromDriver } from '../driver-cell.js';
import { Joins } from '../sql/joins.js';
import { exactOperand, sumOf } from '../sql/operand.js';
import { rowOperand } from '../sql/order.js';
import { ROOT, selectList, type Sql, type Step, whereClause } from '../sql/sql.js';

type Select = (expression: string) => (raw: Dictionary) => unknown;

// Beyond this, the smallest units of an ordinary amount no longer fit in 64 bits.
const MOST_SCALED_DIGITS = 6;

/** Selects the sum as exact text. An engine that keeps decimals as floats adds up their smallest units instead. */
function exactSum(sql: Sql, field: EntityField, operand: string, select: Select): (raw: Dictionary) => string {
  const scale = field.storage === 'decimal' ? (field.column?.scale ?? field.scale) : undefined;
  if (sql.dialect.floatsDecimals && scale !== undefined && scale <= MOST_SCALED_DIGITS) {
    const units = select(sql.dialect.asText(`COALESCE(SUM(CAST(ROUND(${operand} * 1e${scale}) AS INTEGER)), 0)`));
    return (raw) => shiftDecimal(String(units(raw)), scale);
  }
  const sum = select(exactOperand(sql, field, sumOf(sql, field, operand)));
  return (raw) => (typeof sum(raw) === 'number' ? decimalText(sum(raw) as number, scale) : String(sum(raw)));
}

function summaryOf(sql: Sql, column: Column, operand: string, select: Select): (raw: Dictionary) => CellValue {
  const field = column.field as EntityField;
  const summary = column.options.summary!;
  if (summary === 'min' || summary === 'max') {
    const extreme = select(exactOperand(sql, field, `${summary.toUpperCase()}(${operand})`));
    return (raw) => (extreme(raw) === null ? null : cellFromDriver(sql, field, extreme(raw)));
  }
  const counted = select(`COUNT(${operand})`);
  if (summary === 'count') return (raw) => Number(counted(raw));

  const sum = exactSum(sql, field, operand, select);
  const total = field.aggregate === 'count' ? field : ({ ...field, aggregate: 'sum' } as const);
  if (summary === 'sum') return (raw) => cellFromDriver(sql, total, sum(raw));
  return (raw) => averageOf(cellFromDriver(sql, total, sum(raw)) as number | string, Number(counted(raw)));
}

/** The select list of a statement that makes totals. */
export class Totals {
  readonly joins: Joins;
  private readonly selected: string[] = [];

  constructor(private readonly access: Access) {
    this.joins = new Joins(access.sql, ROOT);
  }

  get size(): number {
    return this.selected.length;
  }

  readonly select: Select = (expression) => {
    const name = `c${this.selected.push(expression) - 1}`;
    return (raw) => raw[name];
  };

  operandOf(field: EntityField): string {
    return rowOperand(this.access.sql, this.access.schema, this.joins, field);
  }

  summaries(columns: readonly Column[]): (raw: Dictionary) => Record<string, CellValue> {
    const readers = columns.map((column) =>
      summaryOf(this.access.sql, column, this.operandOf(column.field as EntityField), this.select),
    );
    return (raw) => Object.fromEntries(columns.map(({ key }, index) => [key, readers[index]!(raw)]));
  }

  run(where: string, ending: string, step: Step): Promise<Dictionary[]> {
    const { sql, schema, session } = this.access;
    const from = sql.table(schema.metadata, ROOT) + this.joins.toString();
    return sql.run(session, `SELECT ${selectList(this.selected)} FROM ${from}${whereClause(where)}${ending}`, step);
  }
}

/** Makes all the totals of the rows that `where` admits, in one statement. */
export async function loadSummary(
  access: Access,
  where: string,
  columns: readonly Column[],
): Promise<Record<string, CellValue>> {
  const totals = new Totals(access);
  const read = totals.summaries(columns);
  return read((await totals.run(where, '', 'summary'))[0]!);
}
