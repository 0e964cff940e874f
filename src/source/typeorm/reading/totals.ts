import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { averageOf, decimalText, shiftDecimal } from '../../../support/decimal.js';
import type { Dictionary } from '../../../support/objects.js';
import type { CellValue } from '../../../wire/values.js';
import type { Access } from '../access.js';
import { cellFromDriver } from '../driver-cell.js';
import type { Subtotals } from '../planning/group-plan.js';
import { Joins } from '../sql/joins.js';
import { exactOperand, sumOf } from '../sql/operand.js';
import { rowOperand } from '../sql/order.js';
import { ROOT, selectList, type Sql, type Step, whereClause } from '../sql/sql.js';

type Select = (expression: string) => (raw: Dictionary) => unknown;

// Beyond this, the smallest units of an ordinary amount no longer fit in 64 bits.
const MOST_SCALED_DIGITS = 6;

/** Selects the sum as exact text. An engine that keeps decimals as floats adds up their smallest units instead. */
function exactSum(
  { sql, select, reduce }: Totals,
  field: EntityField,
  operand: string,
  only?: string,
): (raw: Dictionary) => string {
  const add = (summand: string): string => reduce('SUM', summand, only);
  const scale = field.storage === 'decimal' ? (field.column?.scale ?? field.scale) : undefined;
  if (sql.dialect.floatsDecimals && scale !== undefined && scale <= MOST_SCALED_DIGITS) {
    const units = select(sql.dialect.asText(`COALESCE(${add(`CAST(ROUND(${operand} * 1e${scale}) AS INTEGER)`)}, 0)`));
    return (raw) => shiftDecimal(String(units(raw)), scale);
  }
  const sum = select(exactOperand(sql, field, sumOf(sql, field, operand, add)));
  return (raw) => (typeof sum(raw) === 'number' ? decimalText(sum(raw) as number, scale) : String(sum(raw)));
}

function summaryOf(totals: Totals, column: Column, operand: string, only?: string): (raw: Dictionary) => CellValue {
  const { sql, select, reduce } = totals;
  const field = column.field as EntityField;
  const summary = column.options.summary!;
  if (summary === 'min' || summary === 'max') {
    const extreme = select(exactOperand(sql, field, reduce(summary === 'min' ? 'MIN' : 'MAX', operand, only)));
    return (raw) => (extreme(raw) === null ? null : cellFromDriver(sql, field, extreme(raw)));
  }
  if (summary === 'count') return totals.count(operand, only);

  const sum = exactSum(totals, field, operand, only);
  const total = field.aggregate === 'count' ? field : ({ ...field, aggregate: 'sum' } as const);
  if (summary === 'sum') return (raw) => cellFromDriver(sql, total, sum(raw));
  const counted = totals.count(operand, only);
  return (raw) => averageOf(cellFromDriver(sql, total, sum(raw)) as number | string, counted(raw));
}

/** The select list of a statement that makes totals. With `subtotals`, it reads those in place of the table's rows. */
export class Totals {
  readonly sql: Sql;
  private readonly joins: Joins;
  /** These are the joins of the values that are added up. */
  private readonly rowJoins: Joins;
  private readonly selected: string[] = [];
  private readonly subtotalled: string[] = [];

  constructor(
    private readonly access: Access,
    private readonly subtotals?: Subtotals,
    joins = new Joins(access.sql, ROOT),
  ) {
    this.sql = access.sql;
    this.joins = joins;
    this.rowJoins = subtotals ? new Joins(access.sql, ROOT) : this.joins;
  }

  get size(): number {
    return this.selected.length;
  }

  readonly select: Select = (expression) => {
    const name = `c${this.selected.push(expression) - 1}`;
    return (raw) => raw[name];
  };

  /** Writes a field to group by. */
  readonly operandOf = (field: EntityField): string => rowOperand(this.sql, this.access.schema, this.joins, field);

  /** Writes a field to add up. */
  readonly rowOperandOf = (field: EntityField): string =>
    rowOperand(this.sql, this.access.schema, this.rowJoins, field);

  /** Writes an aggregate of a value of each row, or of those for which `only` holds. */
  readonly reduce = (aggregate: 'COUNT' | 'SUM' | 'MIN' | 'MAX', value: string, only?: string): string => {
    const operand = only ? `CASE WHEN ${only} THEN ${value} END` : value;
    if (!this.subtotals) return `${aggregate}(${operand})`;
    const name = `dt_subtotal${this.subtotalled.length}`;
    this.subtotalled.push(`${aggregate}(${operand}) AS ${name}`);
    return `${aggregate === 'COUNT' ? 'SUM' : aggregate}(${this.sql.column(ROOT, name)})`;
  };

  count(operand = '*', only?: string): (raw: Dictionary) => number {
    const counted = this.select(this.reduce('COUNT', operand, only));
    return (raw) => Number(counted(raw));
  }

  summary(column: Column, only?: string): (raw: Dictionary) => CellValue {
    return summaryOf(this, column, this.rowOperandOf(column.field as EntityField), only);
  }

  /** Starts another statement, which has the joins that this one's condition may name. */
  overSameRows(): Totals {
    return new Totals(this.access, undefined, this.rowJoins);
  }

  run(where: string, ending: string, step: Step): Promise<Dictionary[]> {
    return this.sql.run(
      this.access.session,
      `SELECT ${selectList(this.selected)} FROM ${this.from(where)}${ending}`,
      step,
    );
  }

  /** The subtotals take the table's alias and its columns' names, so the groups are written as they are for its rows. */
  private from(where: string): string {
    const { sql, subtotals } = this;
    const hint = subtotals && !subtotals.isCovered ? sql.dialect.groupingWithoutIndex : '';
    const rows = sql.table(this.access.schema.metadata, ROOT) + hint + this.rowJoins.toString() + whereClause(where);
    if (!subtotals) return rows;
    const by = subtotals.by.map((name) => sql.column(ROOT, name));
    const inner = `SELECT ${[...by, ...this.subtotalled].join(', ')} FROM ${rows} GROUP BY ${by.join(', ')}`;
    const limit = subtotals.most ? ` LIMIT ${subtotals.most}` : '';
    return `(${inner}${limit}) ${sql.name(ROOT)}${this.joins.toString()}`;
  }
}
