// Groups rows by period. A statement sorts a range of the column into spans by comparing it with their bounds, as a
// list of one period does. So the two agree however the column is stored, and both use its index.
import type { EntityField } from '../../../definition/entity-schema.js';
import type { Bound, Periods, Span } from '../../../query/periods.js';
import type { Dictionary } from '../../../support/objects.js';
import type { Group, GroupsQuery } from '../../source.js';
import type { Access } from '../access.js';
import { cellFromDriver } from '../driver-cell.js';
import { THRESHOLDS } from '../planning/thresholds.js';
import { exactOperand } from '../sql/operand.js';
import { isStored } from '../sql/order.js';
import { compare } from '../sql/predicate.js';
import { allOf, anyOf } from '../sql/sql.js';
import { groupSummaries } from './currency-totals.js';
import { Totals } from './totals.js';

type Tally = Omit<Group, 'value'>;

/** Writes the index of the span that holds a row. Each comparison halves the spans that are left. */
function spanIndex(
  cuts: readonly number[],
  isBefore: (cut: number) => string,
  low = 0,
  high = cuts.length - 1,
): string {
  if (high - low === 1) return String(low);
  const middle = (low + high) >> 1;
  const [earlier, later] = [spanIndex(cuts, isBefore, low, middle), spanIndex(cuts, isBefore, middle, high)];
  return `CASE WHEN ${isBefore(cuts[middle]!)} THEN ${earlier} ELSE ${later} END`;
}

function inOrder(cuts: readonly number[]): number[] {
  return [...new Set(cuts)].sort((a, b) => a - b);
}

class PeriodGroups {
  private readonly field: EntityField;
  private readonly isAscending: boolean;
  private readonly atOnce: number;

  constructor(
    private readonly access: Access,
    private readonly where: string,
    private readonly periods: Periods,
    private readonly query: GroupsQuery,
  ) {
    this.field = periods.field as EntityField;
    this.isAscending = query.direction === 'asc';
    this.atOnce = isStored(this.field) ? THRESHOLDS.periodsAtOnce : THRESHOLDS.computedPeriodsAtOnce;
  }

  /** Gives the first groups: as many as are wanted or more, unless that is all of them. */
  async first(wanted: number): Promise<Group[]> {
    const groups: Group[] = [];
    for (let rest = this.periods.all, round = 0; groups.length < wanted && rest.from < rest.until; round++) {
      // Where some periods have proved empty, more are tried than are missing.
      const cuts = await this.nextCuts(rest, Math.min((wanted - groups.length) * 2 ** round, this.atOnce));
      if (!cuts) break;
      groups.push(...(await this.between(cuts)));
      rest = this.isAscending ? { ...rest, from: cuts.at(-1)! } : { ...rest, until: cuts[0]! };
    }
    return groups.length < wanted ? [...groups, ...(await this.undated())] : groups;
  }

  /**
   * Looks at the first `size` values of `rest`, and cuts around their periods, so that a long gap costs nothing. If more
   * values follow, it adds the next periods until there are `size`. Gives `undefined` if no row is left.
   */
  private async nextCuts(rest: Span, size: number): Promise<number[] | undefined> {
    const { field, periods, isAscending } = this;
    const totals = new Totals(this.access);
    const operand = totals.operandOf(field);
    const value = totals.select(exactOperand(totals.sql, field, operand));
    const ending = ` ORDER BY ${operand} ${this.query.direction.toUpperCase()} LIMIT ${size}`;
    const rows = await totals.run(this.during(operand, rest), ending, 'groups');
    if (rows.length === 0) return undefined;

    const numbers = rows.flatMap((raw) => periods.numberOfCell(cellFromDriver(totals.sql, field, value(raw))) ?? []);
    const isLeft = (number: number): boolean => number >= rest.from && number < rest.until;
    const seen = [...new Set(numbers)].filter(isLeft);
    const around = (some: readonly number[]): number[] => some.flatMap((number) => [number, number + 1]);
    if (rows.length < size || seen.length === 0) return inOrder([rest.from, ...around(seen), rest.until]);
    const step = isAscending ? 1 : -1;
    const next = Array.from({ length: size - seen.length }, (_, index) => seen.at(-1)! + step * (index + 1));
    return inOrder([isAscending ? rest.from : rest.until, ...around([...seen, ...next.filter(isLeft)])]);
  }

  /** Gives the groups from the first cut to the last. */
  private async between(cuts: readonly number[]): Promise<Group[]> {
    const totals = new Totals(this.access);
    const operand = totals.operandOf(this.field);
    const where = this.during(operand, { from: cuts[0]!, until: cuts.at(-1)! });
    const index = totals.select(spanIndex(cuts, (cut) => this.holds(operand, this.periods.bound('lt', cut))));
    const tally = await this.tally(totals, where);
    // PostgreSQL would expect as many groups as the column has values, and sort the rows to spare an `ORDER BY`.
    const rows = await totals.run(where, ' GROUP BY 1', 'groups');
    rows.sort((a, b) => (Number(index(a)) - Number(index(b))) * (this.isAscending ? 1 : -1));

    const groups: Group[] = [];
    for (const raw of rows) {
      const [from, until] = cuts.slice(Number(index(raw))) as [number, number];
      if (until - from === 1) groups.push({ value: this.periods.idOf(from), ...tally(raw) });
      // A gap has rows if they have just been added, or if their values read otherwise than they compare.
      else groups.push(...(await this.between(this.evenCuts({ from, until }))));
    }
    return groups;
  }

  private evenCuts({ from, until }: Span): number[] {
    const parts = Math.max(2, this.atOnce);
    return inOrder(Array.from({ length: parts + 1 }, (_, part) => from + Math.floor(((until - from) * part) / parts)));
  }

  /** Gives the group of the rows that are in no period, if there are any. */
  private async undated(): Promise<Group[]> {
    const { periods } = this;
    const totals = new Totals(this.access);
    const operand = totals.operandOf(this.field);
    const outside = [periods.bound('lt', periods.all.from), periods.bound('gte', periods.all.until)];
    const missing = anyOf([`${operand} IS NULL`, ...outside.map((bound) => this.holds(operand, bound))]);
    const where = allOf([this.where, missing]);
    const tally = await this.tally(totals, where);
    const rows = await totals.run(where, '', 'groups');
    return rows.map((raw) => ({ value: null, ...tally(raw) })).filter(({ count }) => count > 0);
  }

  private async tally(totals: Totals, where: string): Promise<(raw: Dictionary) => Tally> {
    const count = totals.count();
    const summary = await groupSummaries(totals, where, this.query.summarized);
    return (raw) => ({ count: count(raw), summary: summary(raw) });
  }

  private during(operand: string, { from, until }: Span): string {
    const bounds = [this.periods.bound('gte', from), this.periods.bound('lt', until)];
    return allOf([this.where, ...bounds.map((bound) => this.holds(operand, bound))]);
  }

  private holds(operand: string, { operator, value }: Bound): string {
    return compare(this.access.sql, this.field, operand, operator, value);
  }
}

export async function loadPeriods(
  access: Access,
  where: string,
  periods: Periods,
  query: GroupsQuery,
): Promise<Group[]> {
  const wanted = query.offset + query.limit;
  return (await new PeriodGroups(access, where, periods, query).first(wanted)).slice(query.offset, wanted);
}
