import type { CountMode } from '../../../declare/options.js';
import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { Counts } from '../../source.js';
import { type Access, inLane } from '../access.js';
import type { ExistingIndex } from '../dialects/dialect.js';
import { indexOn } from '../indexes/catalog.js';
import type { Matches } from '../planning/matches.js';
import { fixedColumns } from '../sql/narrowing.js';
import { ROOT, whereClause } from '../sql/sql.js';
import { countKey } from './count-memory.js';
import { loadSummary, type Summary } from './load-summary.js';

export interface Count {
  readonly value: number;
  /** More rows may match than were counted. */
  readonly atLeast: boolean;
}

/** A join could repeat a row, which the count must not. */
function needsNoJoin({ field }: Column): boolean {
  return (field as EntityField).hops.length === 0 || (field as EntityField).aggregate !== undefined;
}

/** Counts the rows that match, and makes their totals. A count joins nothing: relations are subqueries of the condition. */
export class RowCounter {
  private readonly access: Access;
  private readonly key: string;
  private summed?: Promise<Summary>;

  constructor(
    access: Access,
    private readonly matches: Pick<Matches, 'where' | 'all'>,
    private readonly summarized?: readonly Column[],
  ) {
    this.access = inLane(access, 'count');
    const [text, values] = access.sql.prepare(this.from(matches.where));
    this.key = countKey(text, [access.database.countedFor, values]);
  }

  async count(mode: CountMode): Promise<Count> {
    if (mode === 'none') return { value: 0, atLeast: true };
    if (mode === 'exact')
      return this.summarized?.every(needsNoJoin) ? this.saw((await this.sum(this.summarized)).count) : this.afresh();
    if ('cap' in mode) return this.upTo(mode.cap);
    const { database, context, session } = this.access;
    const key = countKey(this.key, [await mode.cacheKey?.(context)]);
    // The statement outlives the caller who began it, as long as another waits for it.
    const count = (signal: AbortSignal): Promise<number> =>
      this.exact({ ...this.access, session: database.session({ ...session.terms!, signal }) });
    return { value: await database.counts.cache(key, mode.cacheMs, count, session.terms!.signal), atLeast: false };
  }

  /** Makes an exact count that begins now. */
  async afresh(): Promise<Count> {
    return { value: await this.exact(this.access), atLeast: false };
  }

  summary(): Promise<Counts['summary']> | undefined {
    return this.summarized && this.sum(this.summarized).then(({ values }) => values);
  }

  /** Writes the exact count for another statement to select, unless it comes with the totals. Pass its value to `saw`. */
  subquery(): string | undefined {
    return this.summarized ? undefined : `(SELECT COUNT(*) ${this.from(this.matches.where)})`;
  }

  saw(value: number): Count {
    this.access.database.counts.saw(this.key, value);
    return { value, atLeast: false };
  }

  async upTo(cap: number): Promise<Count> {
    const capped = `FROM (SELECT 1 AS one ${this.from(await this.matches.all())} LIMIT ${cap + 1}) capped`;
    const value = await this.run(this.access, capped);
    return { value: Math.min(value, cap), atLeast: value > cap };
  }

  lastSeen(): number | undefined {
    return this.access.database.counts.lastSeen(this.key);
  }

  private sum(columns: readonly Column[]): Promise<Summary> {
    return (this.summed ??= this.matches.all().then((where) => loadSummary(this.access, where, columns)));
  }

  private async exact(access: Access): Promise<number> {
    const where = await this.matches.all(access);
    // Behind an `OFFSET`, workers would have to pass on each row, so the planner uses them only where few match.
    const alone = `FROM (SELECT 1 AS one ${this.from(where)} OFFSET 0) matching`;
    const value = await this.run(access, (await this.isSlowerInParallel(where)) ? alone : this.from(where));
    return this.saw(value).value;
  }

  private async isSlowerInParallel(where: string): Promise<boolean> {
    const { sql, schema, database } = this.access;
    const fixed = sql.dialect.sharesIndexScans ? fixedColumns(where) : [];
    const facts = fixed.length > 0 && (await database.catalog.of(schema.metadata));
    if (!facts || !facts.isLarge) return false;
    // An index of nothing but these columns keeps each value once, and so has few pages to hand on.
    const isCompact = ({ kind, columns }: ExistingIndex): boolean =>
      kind === 'plain' && columns.length === fixed.length && columns.every((column) => fixed.includes(column));
    return !facts.indexes.some(isCompact) && fixed.some((column) => indexOn(facts, 'plain', column));
  }

  private from(where: string): string {
    return `FROM ${this.access.sql.table(this.access.schema.metadata, ROOT)}${whereClause(where)}`;
  }

  private async run({ sql, session }: Access, from: string): Promise<number> {
    const [row] = await sql.run(session, `SELECT COUNT(*) AS c0 ${from}`, 'count');
    return Number(row!.c0);
  }
}
