import type { Selection, SourceRow, Writer } from '../source/source.js';

// This many turns must have left the other rows alone before any is read ahead.
const QUIET_TURNS = 20;
const MOST_AHEAD = 200;
// Related rows are not locked, so others may change them meanwhile.
const FRESH_MS = 500;

/**
 * Gives each locked row as the earlier turns have left it, or `undefined` if it is no longer in scope. While the turns
 * are sure to leave the other rows alone, it reads many at once.
 */
export async function* inTurn(
  writer: Writer,
  ids: readonly string[],
  selection: Selection,
): AsyncGenerator<SourceRow | undefined, undefined> {
  const turns = ids.length > 2 * QUIET_TURNS ? await writer.watchTurns(selection.columns) : undefined;
  for (let next = 0, quiet = 0; next < ids.length;) {
    const size = quiet < QUIET_TURNS ? 1 : Math.min(quiet, MOST_AHEAD);
    const rows = await writer.find(ids.slice(next, next + size), selection);
    const [revision, readAt] = [turns?.revision, performance.now()];
    for (const row of rows) {
      if (row) turns?.begin(row);
      yield row;
      next++;
      quiet = turns && turns.revision === revision && performance.now() - readAt < FRESH_MS ? quiet + 1 : 0;
      if (quiet === 0) break;
    }
  }
}
