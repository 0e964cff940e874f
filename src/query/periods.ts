// Turns periods and relative dates into plain comparisons. The bounds are worked out here, so an index can serve them
// and no database needs to know of time zones.
import { ISO_DAY } from '../support/regex.js';
import { DAY, instantOf, wallOf } from '../support/time-zone.js';
import { type DataTablePeriod, daysOfRange, periodStart, type RelativeRange } from '../wire/periods.js';
import type { CellValue } from '../wire/values.js';
import { and } from './conditions.js';
import type { Field } from './field.js';
import type { Condition } from './query.js';
import { isoDay, LAST_INSTANT } from './typed-date.js';

export type Bound = Extract<Condition, { kind: 'compare' }>;

/** An earlier date is a placeholder for "none", as it is in searches. */
const FIRST_DAY = '1000-01-01';
const LAST_DAY = isoDay(LAST_INSTANT);

export function isDated({ type }: Field): boolean {
  return type === 'date' || type === 'instant';
}

/** Holds for the values on one side of the day's start. A day beyond the calendar stands for its end. */
function boundAt(field: Field, side: 'gte' | 'lt', day: string, timeZone: string): Bound {
  const wall = Math.max(Date.parse(day), Date.parse(FIRST_DAY));
  const start = field.type === 'date' ? wall : instantOf(wall, timeZone);
  const written = new Date(Math.min(start, LAST_INSTANT)).toISOString();
  return {
    kind: 'compare',
    field: field.id,
    operator: start <= LAST_INSTANT ? side : side === 'lt' ? 'lte' : 'gt',
    value: field.type === 'date' ? written.slice(0, 10) : written,
  };
}

export function isWithin(field: Field, range: RelativeRange, timeZone: string): Condition {
  const [from, until] = daysOfRange(range, isoDay(wallOf(Date.now(), timeZone)));
  return and([boundAt(field, 'gte', from, timeZone), boundAt(field, 'lt', until, timeZone)]);
}

/** Covers the periods with the numbers from `from` up to `until`, which is not part of it. */
export interface Span {
  readonly from: number;
  readonly until: number;
}

const AVERAGE_DAYS = { day: 1, week: 7, month: 365.2425 / 12, quarter: 365.2425 / 4, year: 365.2425 };

/** Numbers the periods of one field in one time zone, from the calendar's first. */
export class Periods {
  readonly all: Span;

  constructor(
    readonly field: Field,
    private readonly period: DataTablePeriod,
    private readonly timeZone: string,
  ) {
    this.all = { from: 0, until: this.numberOfDay(LAST_DAY) + 1 };
  }

  idOf(number: number): string {
    return periodStart(FIRST_DAY, this.period, number);
  }

  /** Gives `undefined` unless the id is the first day of a period. */
  numberOfId(id: string): number | undefined {
    const number = ISO_DAY.test(id) && !Number.isNaN(Date.parse(id)) ? this.numberOfDay(id) : -1;
    return number >= 0 && this.idOf(number) === id ? number : undefined;
  }

  /** Gives `undefined` for a cell that cannot be read as a date. */
  numberOfCell(cell: CellValue): number | undefined {
    const time = typeof cell === 'string' ? Date.parse(cell) : NaN;
    if (!(time <= LAST_INSTANT)) return undefined;
    const wall = this.field.type === 'date' ? time : wallOf(time, this.timeZone);
    return this.numberOfDay(isoDay(Math.min(Math.max(wall, Date.parse(FIRST_DAY)), LAST_INSTANT)));
  }

  /** Holds for the values on one side of this period's start. */
  bound(side: 'gte' | 'lt', number: number): Bound {
    return boundAt(this.field, side, this.idOf(number), this.timeZone);
  }

  during({ from, until }: Span): Condition {
    return and([this.bound('gte', from), this.bound('lt', until)]);
  }

  private numberOfDay(day: string): number {
    const days = (Date.parse(periodStart(day, this.period)) - Date.parse(this.idOf(0))) / DAY;
    // A period's start is never half a period away from where the average puts it.
    return Math.round(days / AVERAGE_DAYS[this.period]);
  }
}
