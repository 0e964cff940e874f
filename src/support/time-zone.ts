import { tzOffset } from '@date-fns/tz';

// A "wall" time is what a clock shows, held as the milliseconds of that same reading in UTC.

export const DAY = 86_400_000;

function offsetAt(instant: number, timeZone: string): number {
  return timeZone === 'UTC' ? 0 : Math.round(tzOffset(timeZone, new Date(instant)) * 60) * 1000;
}

export function wallOf(instant: number, timeZone: string): number {
  return instant + offsetAt(instant, timeZone);
}

/** A reading that happens twice gives the earlier instant; one that the clocks skip moves forward. */
export function instantOf(wall: number, timeZone: string): number {
  const before = wall - offsetAt(wall - DAY, timeZone);
  if (wallOf(before, timeZone) === wall) return before;
  const after = wall - offsetAt(wall + DAY, timeZone);
  return wallOf(after, timeZone) === wall ? after : before;
}
