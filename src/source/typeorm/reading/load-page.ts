import type { CountMode } from '../../../declare/options.js';
import type { Counts, CountsQuery, Page, PageQuery, Selection } from '../../source.js';
import { type Access, inLane } from '../access.js';
import { type FoundKey, hasPositions } from '../planning/key-statement.js';
import { type KeyWindow, Matches } from '../planning/matches.js';
import { THRESHOLDS } from '../planning/thresholds.js';
import { isSeekable } from '../sql/keyset.js';
import { type Count, RowCounter } from './count-rows.js';
import { PageReader } from './page-reader.js';

interface Found {
  readonly keys: FoundKey[];
  /** Whether more rows follow in the direction of reading; unknown when the count says it. */
  readonly more?: boolean;
}

/**
 * Reads a page in the second half of the order backwards, skipping as many rows as `expected` leaves after it. The page
 * is kept only if a count made afterwards agrees. Without `keys`, it must be read from the start.
 */
async function readFromTheEnd(
  reader: PageReader,
  window: KeyWindow,
  counter: RowCounter,
  expected: number,
): Promise<{ keys?: FoundKey[]; count: Count }> {
  const { offset, limit } = window;
  for (let tries = 0; tries < THRESHOLDS.triesFromTheEnd && offset >= expected / 2; tries++) {
    const left = expected - offset;
    const fromEnd = { offset: Math.max(0, left - limit), limit: Math.min(limit, left), backwards: true };
    const keys = left > 0 ? await reader.keys({ ...window, ...fromEnd }) : [];
    const count = await counter.afresh();
    if (count.value === expected) return { keys: keys.reverse(), count };
    expected = count.value;
  }
  return { count: { value: expected, atLeast: false } };
}

async function readCounted(reader: PageReader, window: KeyWindow, counter: RowCounter): Promise<[Found, Count]> {
  const { offset } = window;
  const expected = counter.lastSeen() ?? (offset > THRESHOLDS.nearTheStart ? (await counter.afresh()).value : Infinity);
  if (offset > 0 && offset >= expected / 2) {
    const { keys, count } = await readFromTheEnd(reader, window, counter, expected);
    return [{ keys: keys ?? (await reader.keys(window)) }, count];
  }
  const [keys, count] = await reader.keysAndCount(window, counter);
  return [{ keys }, count];
}

async function readOneMore(
  reader: PageReader,
  window: KeyWindow,
  counter: RowCounter,
  knownCount?: number,
): Promise<Found> {
  const { offset, limit } = window;
  if (knownCount !== undefined && offset > THRESHOLDS.nearTheStart) {
    const { keys, count } = await readFromTheEnd(reader, window, counter, knownCount);
    if (keys) return { keys, more: count.value > offset + limit };
  }
  const found = await reader.keys({ ...window, limit: limit + 1 });
  const keys = found.slice(0, limit);
  return { keys: window.backwards ? keys.reverse() : keys, more: found.length > limit };
}

function countsEveryRow(mode: CountMode): boolean {
  return mode === 'exact' || (mode !== 'none' && !('cap' in mode));
}

/** Makes the unfiltered count, if the request filters anything. */
function countInScope(
  access: Access,
  matches: Matches,
  query: CountsQuery,
  mode: CountMode,
): Promise<Count> | undefined {
  const { scope } = access;
  if (matches.where === scope) return undefined;
  const inScope = { where: scope, all: () => Promise.resolve(scope) };
  return new RowCounter(access, inScope).count(query.counts === 'filtered' ? 'none' : mode);
}

function countsOf(filtered: Count, all: Count | undefined): Counts {
  const total = all ? { ...all, value: Math.max(all.value, filtered.value) } : filtered;
  return {
    total: total.value,
    filtered: filtered.value,
    atLeast: { total: total.atLeast, filtered: filtered.atLeast },
  };
}

export async function loadCounts(access: Access, query: CountsQuery): Promise<Counts> {
  const matches = await Matches.of(inLane(access, 'count'), query.where);
  const mode = access.table.count;
  const counter = new RowCounter(access, matches, query.summarized);
  const [filtered, all, summary] = await Promise.all([
    counter.count(mode),
    countInScope(access, matches, query, mode),
    counter.summary(),
  ]);
  return { ...countsOf(filtered, all), summary };
}

/** The page itself shows how many rows there are at least, and where they end. */
async function corrected(count: Count, { keys, more }: Found, offset: number, counter: RowCounter): Promise<Count> {
  if (more === undefined) return count;
  if (keys.length === 0 && offset > 0) return count.atLeast || count.value > offset ? counter.upTo(offset) : count;
  const seen = offset + keys.length;
  return more ? { ...count, value: Math.max(count.value, seen + 1) } : { value: seen, atLeast: false };
}

export async function loadPage(access: Access, query: PageQuery, selection: Selection): Promise<Page> {
  const { order, offset, limit, cursor } = query;
  const mode = query.counts === 'later' ? 'none' : access.table.count;
  const matches = await Matches.of(access, query.where);
  const counter = new RowCounter(access, matches, query.summarized);
  const reader = new PageReader(access, matches, selection);

  const withPositions = cursor !== undefined && (await hasPositions(access, order));
  const seek = withPositions && cursor.position && { offset: 0, after: cursor.position, backwards: cursor.backwards };
  const window = { order, offset, limit, withPositions, ...seek };
  // The caller's count is checked by counting, which a table may have ruled out.
  const knownCount = countsEveryRow(access.table.count) ? query.knownCount : undefined;
  const read = async (): Promise<[Found, Count, Page['rows']]> => {
    const [found, counted] = await (mode === 'exact' && !seek
      ? readCounted(reader, window, counter)
      : Promise.all([readOneMore(reader, window, counter, knownCount), counter.count(mode)]));
    return [found, counted, await reader.rows(found.keys)];
  };
  const [[found, counted, rows], all, summary] = await Promise.all([
    read(),
    countInScope(access, matches, query, mode),
    counter.summary(),
  ]);

  // After a seek the offset is only what the cursor remembers, so it can raise a lower bound but settle nothing.
  const reached = {
    atLeast: counted.atLeast,
    value: Math.max(counted.value, counted.atLeast ? offset + found.keys.length + Number(found.more) : 0),
  };
  const filtered = seek ? reached : await corrected(counted, found, offset, counter);
  const [first, last] = [found.keys[0]?.position, found.keys.at(-1)?.position];
  return {
    summary,
    rows,
    ...countsOf(filtered, all),
    edges:
      first && last && [...first, ...last].every((value) => isSeekable(access.sql, value))
        ? { first, last }
        : undefined,
    more: seek ? found.more : undefined,
  };
}
