// What every bulk action shares: it locks and checks its rows, keeps only their ids, and says how far it has come.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type ActionSettings, ActionType } from '../declare/action.js';
import type { Condition } from '../query/query.js';
import { isAllowed } from '../rows/row-actions.js';
import type { EntityReader, Selection, SourceRow, Writer } from '../source/source.js';
import { clientLeft, quoted, readable, refusalIn, RequestError, shortened } from '../support/errors.js';
import { coded, edited, type FieldErrors, type Message } from '../support/message.js';
import { chunks } from '../support/objects.js';
import type { Call } from './call.js';
import { notAllowed, repeatsDelete } from './row.js';

/** No more entities than this are in memory at a time. */
export const ROWS_AT_A_TIME = 1000;

const NAMED_IN_MESSAGE = 5;
// Missing ids are the client's own text, so the answer repeats only so much of them.
const LONGEST_MISSING_ID = 255;
const MOST_MISSING_IDS = 50;
// Progress is told for each hundredth of the rows, and sooner where they are slow.
const STEPS = 100;
const LONGEST_STEP_MS = 250;

export function blocked(status: number, ids: readonly string[], cause: Message, errors?: FieldErrors): RequestError {
  // The reason is repeated for each row, so a long one is cut short.
  const reason = edited(cause, readable);
  const namedRows = ids.slice(0, NAMED_IN_MESSAGE);
  const rows = namedRows.map(quoted).join(', ');
  const count = ids.length - namedRows.length;
  const message =
    count > 0
      ? coded('blockedByMore', { rows, count, reason })
      : coded(ids.length > 1 ? 'blockedByRows' : 'blockedByRow', { rows, reason });
  const byRow = Object.fromEntries((status === 404 ? ids.slice(0, MOST_MISSING_IDS) : ids).map((id) => [id, [reason]]));
  return Object.assign(new RequestError(status, message, { ...byRow, ...errors }), { namedRows });
}

export function checkCount(confirmed: number | undefined, found: number): void {
  if (confirmed !== undefined && confirmed !== found) {
    throw new RequestError(409, coded('selectionChanged', { found, count: confirmed }));
  }
}

/** Holds the ids of a bulk request's rows. Once it is locked, each must still have its parent and match its query. */
export interface Selected {
  readonly ids: readonly string[];
  readonly matching?: Condition;
  readonly isFromQuery: boolean;
  /** The user has confirmed this many rows. */
  readonly count?: number;
}

/** A client that follows the work, and cancels it by leaving. */
export interface Follower {
  readonly signal: AbortSignal;
  onProgress(done: number): void;
}

export class BulkJob {
  /** A refusal from now on is about this row. */
  currentRow?: string;
  private done = 0;
  private told = { done: 0, at: performance.now() };

  constructor(
    readonly call: Call,
    readonly reader: EntityReader,
    readonly action: ActionSettings,
    readonly selected: Selected,
    private readonly follower?: Follower,
  ) {}

  /** Gives the least that must be read to tell whether the action is allowed on a row. */
  get forChecking(): Selection {
    const { call, action } = this;
    return {
      columns: call.actions.columns.filter((column) => action.conditions.some(({ key }) => key === column.key)),
      entities: call.hooks.can !== undefined || action.predicates.length > 0 || action.type === ActionType.Delete,
    };
  }

  /**
   * Locks and checks every row before any is touched, and gives their ids. `inspect` sees them a part at a time, for
   * as long as none is refused.
   */
  async lockAll(writer: Writer, selection: Selection, inspect?: (rows: SourceRow[]) => unknown): Promise<string[]> {
    const { call, action, selected } = this;
    const locked = new Set<string>();
    const [missing, refused, gone]: [string[], string[], string[]] = [[], [], []];
    for (const ids of chunks(selected.ids, ROWS_AT_A_TIME)) {
      if (locked.size > 0) await this.pause();
      const fit: SourceRow[] = [];
      for (const [index, row] of (await writer.lock(ids, selection)).entries()) {
        if (!row) {
          // A row that has stopped matching a query is no longer among those that were meant.
          if (!selected.isFromQuery) missing.push(shortened(ids[index]!, LONGEST_MISSING_ID));
        } else if (!(await isAllowed(call, action, row))) refused.push(ids[index]!);
        else if (!locked.has(row.id)) {
          locked.add(row.id);
          if (repeatsDelete(call, action, row)) gone.push(row.id);
          else fit.push(row);
        }
      }
      if (missing.length + refused.length + gone.length === 0) await inspect?.(fit);
    }
    if (missing.length > 0) throw blocked(404, missing, coded('noRow'));
    if (refused.length > 0) throw blocked(403, refused, notAllowed(call, action));
    if (gone.length > 0) throw blocked(409, gone, coded('deletedAlready'));
    if (selected.isFromQuery) checkCount(selected.count, locked.size);
    await this.advance(selected.ids.length - locked.size);
    return [...locked];
  }

  /** Counts these rows as done. It throws once the follower has left. */
  async advance(rows: number): Promise<void> {
    this.currentRow = undefined;
    const { length: total } = this.selected.ids;
    const done = (this.done += rows);
    const isDue =
      done === total || done - this.told.done >= total / STEPS || performance.now() - this.told.at >= LONGEST_STEP_MS;
    if (rows === 0 || !isDue) return this.throwIfCancelled();
    this.told = { done, at: performance.now() };
    this.follower?.onProgress(done);
    await this.pause();
  }

  throwIfCancelled(): void {
    if (this.follower?.signal.aborted) throw clientLeft();
  }

  /** Names the current row in a refusal. */
  blame(error: unknown): unknown {
    const refusal = refusalIn(error);
    // A hook's own 5xx is not the row's fault.
    const isAboutRow = refusal && (error instanceof RequestError || refusal.statusCode < 500);
    return isAboutRow && this.currentRow !== undefined
      ? blocked(refusal.statusCode, [this.currentRow], refusal.message)
      : error;
  }

  /** SQLite answers without a turn of the event loop. Only in one are lines sent, leaving noticed, and rows freed. */
  private async pause(): Promise<void> {
    await nextTurn();
    this.throwIfCancelled();
  }
}
