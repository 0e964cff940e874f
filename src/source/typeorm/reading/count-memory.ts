import { createHash } from 'node:crypto';
import { keep } from '../../../support/bounded-map.js';

const CAPACITY = 1000;
const LONGEST_KEY = 200;

/** The key is the statement with its values, so that callers with different scopes never share an entry. */
export function countKey(text: string, values: readonly unknown[]): string {
  // Not `exactJson`, to which 1n and '1' are the same.
  const written = JSON.stringify([text, values], (_, value: unknown) =>
    typeof value === 'bigint' ? `${value}n` : value,
  );
  return written.length <= LONGEST_KEY ? written : createHash('sha256').update(written).digest('base64');
}

interface Cached {
  readonly count: Promise<number>;
  readonly since: number;
  readonly unwanted: AbortController;
  waiters: number;
}

/** What one process remembers of a database's counts. Losing it changes no answer's rows. */
export class CountMemory {
  private readonly cached = new Map<string, Cached>();
  private readonly latest = new Map<string, number>();

  /** Identical counts at the same moment share one statement, which is stopped once all who wait for it have left. */
  async cache(
    key: string,
    ms: number,
    count: (signal: AbortSignal) => Promise<number>,
    signal?: AbortSignal,
  ): Promise<number> {
    const known = this.cached.get(key);
    const entry = known && performance.now() - known.since < ms ? known : this.start(key, count);
    const leave = (): void => {
      if (--entry.waiters > 0) return;
      this.drop(key, entry);
      entry.unwanted.abort();
    };
    entry.waiters++;
    if (signal?.aborted && entry !== known) leave();
    signal?.addEventListener('abort', leave);
    return entry.count.finally(() => signal?.removeEventListener('abort', leave));
  }

  /** A write to one table can change the counts of any table that reaches it through a relation. */
  forget(): void {
    this.cached.clear();
  }

  /** The latest count is never sent. It only suggests the end from which to read a page. */
  lastSeen(key: string): number | undefined {
    return this.latest.get(key);
  }

  saw(key: string, count: number): void {
    keep(this.latest, key, count, CAPACITY);
  }

  private start(key: string, count: (signal: AbortSignal) => Promise<number>): Cached {
    const unwanted = new AbortController();
    const entry = { count: count(unwanted.signal), since: performance.now(), unwanted, waiters: 0 };
    keep(this.cached, key, entry, CAPACITY);
    entry.count.catch(() => this.drop(key, entry));
    return entry;
  }

  private drop(key: string, entry: Cached): void {
    if (this.cached.get(key) === entry) this.cached.delete(key);
  }
}
