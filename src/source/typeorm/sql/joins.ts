import type { EntityMetadata } from 'typeorm';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { allOf, type Sql } from './sql.js';

/** A leg joins one table to the next. A many-to-many relation has two, through its junction table. */
export interface JoinLeg {
  readonly entity: EntityMetadata;
  readonly near: readonly string[];
  readonly far: readonly string[];
}

const own = (columns: EntityColumn[]): string[] => columns.map((column) => column.databaseName);
const referenced = (columns: EntityColumn[]): string[] =>
  columns.map((column) => column.referencedColumn!.databaseName);

export function legsOf(relation: EntityRelation): JoinLeg[] {
  const entity = relation.inverseEntityMetadata;
  const owner = relation.isOwning ? relation : relation.inverseRelation!;
  const { joinColumns, inverseJoinColumns } = owner;
  if (relation.isManyToMany) {
    const [mine, theirs] = relation.isOwning ? [joinColumns, inverseJoinColumns] : [inverseJoinColumns, joinColumns];
    return [
      { entity: owner.junctionEntityMetadata!, near: referenced(mine), far: own(mine) },
      { entity, near: own(theirs), far: referenced(theirs) },
    ];
  }
  if (relation.isOwning) return [{ entity, near: own(joinColumns), far: referenced(joinColumns) }];
  return [{ entity, near: referenced(joinColumns), far: own(joinColumns) }];
}

/** Leaves out soft-deleted rows, and those of other classes in a shared table. */
export function liveRows(sql: Sql, entity: EntityMetadata, alias: string, withDeleted = false): string {
  const { deleteDateColumn, discriminatorColumn, parentEntityMetadata, childEntityMetadatas } = entity;
  const conditions =
    deleteDateColumn && !withDeleted ? [`${sql.column(alias, deleteDateColumn.databaseName)} IS NULL`] : [];
  if (discriminatorColumn && parentEntityMetadata) {
    const classes = [entity, ...childEntityMetadatas].map(({ discriminatorValue }) => sql.bind(discriminatorValue));
    conditions.push(`${sql.column(alias, discriminatorColumn.databaseName)} IN (${classes.join(', ')})`);
  }
  return allOf(conditions);
}

export function legCondition(sql: Sql, leg: JoinLeg, near: string, far: string, withDeleted = false): string {
  const pairs = leg.far.map((name, index) => `${sql.column(far, name)} = ${sql.column(near, leg.near[index]!)}`);
  return allOf([...pairs, liveRows(sql, leg.entity, far, withDeleted)]);
}

/** Collects the joins that one statement needs, and joins each path only once. */
export class Joins {
  private readonly aliases = new Map<string, string>();
  private readonly outer = new Set<string>();
  private readonly clauses: { kind: string; table: string; on: string }[] = [];

  constructor(
    private readonly sql: Sql,
    private readonly root: string,
    private readonly withDeleted = false,
  ) {}

  aliasOf(hops: readonly EntityRelation[], kind: 'LEFT' | 'INNER' = 'LEFT'): string {
    let alias = this.root;
    for (const hop of hops) {
      const path = `${alias}.${hop.propertyPath}`;
      alias = this.aliases.get(path) ?? legsOf(hop).reduce((near, leg) => this.join(leg, near, kind), alias);
      this.aliases.set(path, alias);
    }
    return alias;
  }

  /** Tells whether every row of the statement has a row at the end of these hops. */
  alwaysReaches(hops: readonly EntityRelation[]): boolean {
    return !this.outer.has(this.aliasOf(hops));
  }

  join(leg: JoinLeg, near: string, kind: 'LEFT' | 'INNER'): string {
    const far = this.sql.alias();
    if (kind === 'LEFT') this.outer.add(far);
    this.clauses.push({
      kind,
      table: this.sql.table(leg.entity, far),
      on: legCondition(this.sql, leg, near, far, this.withDeleted),
    });
    return far;
  }

  toString(skipped = 0): string {
    return this.clauses
      .slice(skipped)
      .map(({ kind, table, on }) => ` ${kind} JOIN ${table} ON ${on}`)
      .join('');
  }

  /** Writes the whole `FROM` from the end of the first `count` joins, which must be inner ones along one path. */
  fromFarEnd(rootTable: string, count: number): string {
    const path = this.clauses.slice(0, count);
    const back = path.map(
      ({ on }, index) => ` ${this.sql.dialect.orderedJoin} ${path[index - 1]?.table ?? rootTable} ON ${on}`,
    );
    return path.at(-1)!.table + back.reverse().join('') + this.toString(count);
  }
}

/** Gives the parts of a correlated subquery for the rows that `hops` lead to from one row of `alias`. */
export function relatedRows(
  sql: Sql,
  hops: readonly EntityRelation[],
  alias: string,
  withDeleted = false,
): { from: string; where: string; last: string } {
  const [first, ...rest] = hops.flatMap(legsOf) as [JoinLeg, ...JoinLeg[]];
  const start = sql.alias();
  const joins = new Joins(sql, start, withDeleted);
  const last = rest.reduce((near, leg) => joins.join(leg, near, 'INNER'), start);
  return {
    from: sql.table(first.entity, start) + joins.toString(),
    where: legCondition(sql, first, alias, start, withDeleted),
    last,
  };
}
