import { keep } from '../../../support/bounded-map.js';

const CAPACITY = 10_000;

/** The answer under this key is the same for every tenant, and is never forgotten. */
export const SERVER = '';

interface Entry {
  answer: Promise<unknown>;
  readonly since: number;
  isAnswered: boolean;
}

type Entries = Map<string, Entry>;

export interface Recollection {
  recall<Answer>(key: string, ms: number, load: () => Promise<Answer>): Promise<Answer>;
  forget(): void;
}

const isFresh = (entry: Entry, ms: number): boolean => performance.now() - entry.since < ms;

/** Only the first caller waits. Later ones get the last answer while the next is found. */
function loadForAll(entries: Entries, key: string, ms: number, load: () => Promise<unknown>): Promise<unknown> {
  const known = entries.get(key);
  if (known && isFresh(known, ms)) return known.answer;
  const answer = load();
  const entry = { answer: known?.answer ?? answer, since: performance.now(), isAnswered: known?.isAnswered ?? false };
  keep(entries, key, entry, CAPACITY);
  answer.then(
    () => Object.assign(entry, { answer, isAnswered: true }),
    () => entries.delete(key),
  );
  return entry.answer;
}

/** Neither waits for another caller, who may need this one's connection, nor leaves a statement running on it. */
async function loadAlone(entries: Entries, key: string, ms: number, load: () => Promise<unknown>): Promise<unknown> {
  const known = entries.get(key);
  if (known?.isAnswered && isFresh(known, ms)) return known.answer;
  const answer = await load();
  keep(entries, key, { answer: Promise.resolve(answer), since: performance.now(), isAnswered: true }, CAPACITY);
  return answer;
}

/** Holds what has been looked up about one data source, apart for each tenant. */
export class CatalogMemory {
  private readonly server: Entries = new Map();
  private readonly tables: Entries = new Map();

  /** Without a `tenant`, nothing about tables is kept for others. `isShared` says that any caller could load for any other. */
  of(tenant: string | undefined, isShared: boolean): Recollection {
    const tables = tenant === undefined ? new Map<string, Entry>() : this.tables;
    const recall = isShared ? loadForAll : loadAlone;
    return {
      recall: <Answer>(key: string, ms: number, load: () => Promise<Answer>) =>
        (key === SERVER
          ? recall(this.server, key, ms, load)
          : recall(tables, `${tenant} ${key}`, ms, load)) as Promise<Answer>,
      forget: () => tables.clear(),
    };
  }
}
