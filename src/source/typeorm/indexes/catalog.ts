// Looks up the indexes and column types that the database really has, which entities may not declare.
import type { EntityMetadata } from 'typeorm';
import type { EntityRelation } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';
import type { Lane } from '../connection-budget.js';
import type { ExistingIndex } from '../dialects/dialect.js';
import type { RealColumn } from '../dialects/real-columns.js';
import { THRESHOLDS } from '../planning/thresholds.js';
import type { Session } from '../session.js';
import { type JoinLeg, legCondition, legsOf } from '../sql/joins.js';
import { allOf, ROOT, Sql, type SqlTarget } from '../sql/sql.js';
import { type Recollection, SERVER } from './catalog-memory.js';

const FRESH_MS = 60_000;
// Looking for orphans reads a whole index.
const ORPHANS_FRESH_MS = 3_600_000;

export interface TableFacts {
  readonly indexes: readonly ExistingIndex[];
  /** The table has more rows than can simply be read and sorted. */
  readonly isLarge: boolean;
}

function firstOrphan(sql: Sql, relation: EntityRelation): string {
  const [leg] = legsOf(relation) as [JoinLeg];
  const keys = `SELECT DISTINCT ${leg.near.map((name) => sql.name(name)).join(', ')} FROM ${sql.tablePath(relation.entityMetadata)}`;
  const target = `SELECT 1 FROM ${sql.table(leg.entity, 'far')} WHERE ${legCondition(sql, leg, ROOT, 'far')}`;
  const where = allOf([...leg.near.map((name) => `${sql.column(ROOT, name)} IS NOT NULL`), `NOT EXISTS (${target})`]);
  return `SELECT 1 AS c0 FROM (${keys}) ${ROOT} WHERE ${where} LIMIT 1`;
}

export class Catalog {
  constructor(
    private readonly target: SqlTarget,
    private readonly memory: Recollection,
    private readonly run: (sql: Sql, statement: string, lane?: Lane) => Promise<Dictionary[]>,
  ) {}

  /** Gives the table's indexes and size. They only choose among plans, so an outdated answer costs only time. */
  of(entity: EntityMetadata): Promise<TableFacts> {
    if (entity.tableType === 'view') return Promise.resolve({ indexes: [], isLarge: false });
    return this.remembered(entity.tablePath, FRESH_MS, async (sql) => {
      const { dialect } = sql;
      const path = sql.tablePath(entity);
      const listed = dialect.readIndexes(await this.run(sql, dialect.listIndexes(path, entity.tableName, sql.bind)));
      const beyond = await this.run(sql, `SELECT 1 AS c0 FROM ${path} LIMIT 1 OFFSET ${THRESHOLDS.fewRows}`);
      // SQLite does not list the index of an integer key.
      const key = { kind: 'plain', columns: entity.primaryColumns.map(({ databaseName }) => databaseName) } as const;
      return { indexes: [key, ...listed], isLarge: beyond.length > 0 };
    });
  }

  /**
   * Whether a row's foreign key names a row that is not there. Without a constraint that can begin at any moment, so
   * each request looks for itself. With one, only a load that switched the checks off can have left such a row.
   */
  async hasOrphans(relation: EntityRelation, request: { sql: Sql; session: Session }): Promise<boolean> {
    const { entityMetadata: entity, joinColumns } = relation;
    const names = joinColumns.map(({ databaseName }) => databaseName);
    const constrained = await this.remembered(`foreign keys of ${entity.tablePath}`, FRESH_MS, (sql) =>
      this.run(sql, sql.dialect.listForeignKeys(sql.tablePath(entity), entity, sql.bind)),
    );
    const found = names.every((name) => constrained.some(({ c0 }) => c0 === name))
      ? this.remembered(`orphans of ${entity.tablePath} ${names.join()}`, ORPHANS_FRESH_MS, (sql) =>
          this.run(sql, firstOrphan(sql, relation), 'count'),
        )
      : request.sql.run(request.session, firstOrphan(request.sql, relation), 'related-sort plan');
    return (await found).length > 0;
  }

  /** Asks the server what it can do. This happens once, before the first statement is written. */
  learnServer(): Promise<void> {
    return this.remembered(SERVER, Infinity, (sql) => sql.dialect.learn((statement) => this.run(sql, statement)));
  }

  /** Gives the table's real columns by their names. */
  columnsOf(entity: EntityMetadata, session: Session): Promise<Map<string, RealColumn>> {
    const key = `columns of ${entity.tablePath}`;
    const load = async (sql: Sql): Promise<Map<string, RealColumn>> => {
      const listing = sql.dialect.listColumns(sql.tablePath(entity), sql.bind);
      if (!listing) return new Map();
      const rows = await (session.terms ? this.run(sql, listing.statement) : sql.run(session, listing.statement));
      return new Map(rows.map(listing.read));
    };
    // A transaction asks on its own connection, since the pool may have no other.
    return session.terms ? this.remembered(key, FRESH_MS, load) : load(new Sql(this.target));
  }

  forget(): void {
    this.memory.forget();
  }

  private remembered<Answer>(key: string, ms: number, load: (sql: Sql) => Promise<Answer>): Promise<Answer> {
    return this.memory.recall(key, ms, () => load(new Sql(this.target)));
  }
}

/** Finds an index that starts with this column, or else one in which only `fixed` columns come before it. */
export function indexOn(
  { indexes }: TableFacts,
  kind: ExistingIndex['kind'],
  column: string,
  fixed: readonly string[] = [],
): ExistingIndex | undefined {
  const fitting = indexes.filter(
    (index) => index.kind === kind && index.columns.find((name) => name === column || !fixed.includes(name)) === column,
  );
  return fitting.find(({ columns }) => columns[0] === column) ?? fitting[0];
}
