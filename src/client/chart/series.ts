// Turns groups into the points of a chart.
import { greatest } from 'd3-array';
import type { ColumnConfig } from '../../wire/config.js';
import type { DataTableGroups } from '../../wire/list.js';
import { type DataTablePeriod, periodsBetween, periodStart } from '../../wire/periods.js';
import { type Total, totalsOf } from '../../wire/totals.js';

export type Group = DataTableGroups['data'][number];

/** A slot is a place along the chart. One without a group is a period without rows. */
export interface Slot {
  readonly id: Group['id'];
  readonly group?: Group;
}

export interface Point extends Slot {
  /** This is the total as the server wrote it. An average of no rows is `null`. */
  readonly value: Total['value'];
}

export interface Series {
  readonly currency?: string;
  readonly points: Point[];
}

// This is three years of days. More points would be thinner than a pixel.
const MOST_PERIODS = 1100;

/**
 * Lists every period from the first group to the last. If those are too many, it takes the stretch with the most
 * groups, so that one mistyped year does not push all the others out.
 */
export function periodSlots(groups: readonly Group[], period: DataTablePeriod): Slot[] {
  const byId = new Map(groups.map((group) => [String(group.id), group]));
  const days = [...byId.keys()].filter((id) => /^\d{4}-/.test(id) && !Number.isNaN(Date.parse(id))).sort();
  const times = days.map(Date.parse);
  const stretches = days.map((first, index) => {
    const end = Date.parse(periodStart(first, period, MOST_PERIODS));
    return days.slice(index, times.findLastIndex((time) => time < end) + 1);
  });
  // Of two equal stretches, the later one wins.
  const best = greatest(stretches.reverse(), ({ length }) => length);
  return best ? periodsBetween(best[0]!, best.at(-1)!, period).map((id) => ({ id, group: byId.get(id) })) : [];
}

/** Gives a series for each currency, since they share no scale. Without a column, it gives the number of rows. */
export function seriesOf(slots: readonly Slot[], column: ColumnConfig | undefined, keepsEmpty: boolean): Series[] {
  if (!column) return [{ points: slots.map((slot) => ({ ...slot, value: slot.group?.count ?? 0 })) }];
  const totals = slots.map(({ group }) => (group ? totalsOf(group, column.key) : []));
  const given = totals.flat().filter(({ value }) => value !== null);
  const currencies = given.length > 0 ? [...new Set(given.map(({ currency }) => currency))].sort() : [undefined];
  const ofNothing = column.summary === 'sum' || column.summary === 'count' ? 0 : null;
  return currencies.map((currency) => ({
    currency,
    points: slots.flatMap((slot, index) => {
      const total = totals[index]!.find((one) => one.currency === currency);
      return total || keepsEmpty || currencies.length === 1 ? [{ ...slot, value: total?.value ?? ofNothing }] : [];
    }),
  }));
}
