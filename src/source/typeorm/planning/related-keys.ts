// Turns a condition on a related row into a list of keys. Unlike a subquery under `OR`, a list can use an index.
import type { EntityField } from '../../../definition/entity-schema.js';
import { type EntityRelation, storageOf } from '../../../definition/storage.js';
import { isNumeric } from '../../../query/field.js';
import type { Condition } from '../../../query/query.js';
import type { Access } from '../access.js';
import { NUMBER } from '../dialects/patterns.js';
import { type JoinLeg, legsOf, liveRows } from '../sql/joins.js';
import { isSeekable } from '../sql/keyset.js';
import { allOf, anyOf, FALSE, whereClause } from '../sql/sql.js';
import type { WhereCompiler } from '../sql/where.js';
import { THRESHOLDS } from './thresholds.js';

export class RelatedKeys {
  constructor(
    private readonly access: Access,
    private readonly compiler: WhereCompiler,
  ) {}

  /** Gives a condition on the row at the alias `near`, or `undefined` if the matching related rows cannot be listed. */
  through(hop: EntityRelation, condition: Condition, near: string, depth = 0): Promise<string | undefined> {
    return this.across(legsOf(hop), near, (far) => this.inlined(condition, far, depth + 1));
  }

  private async inlined(condition: Condition, alias: string, depth: number): Promise<string> {
    const { compiler } = this;
    const hop = compiler.sharedHop(condition, depth);
    if (hop) return (await this.through(hop, condition, alias, depth)) ?? compiler.compile(condition, alias, depth);
    if (!('conditions' in condition)) return compiler.compile(condition, alias, depth);
    const members = await Promise.all(
      compiler.membersOf(condition, depth).map((member) => this.inlined(member, alias, depth)),
    );
    return condition.kind === 'or' ? anyOf(members) : allOf(members);
  }

  private async across(
    [leg, ...rest]: readonly JoinLeg[],
    near: string,
    inner: (alias: string) => Promise<string>,
  ): Promise<string | undefined> {
    if (!leg) return inner(near);
    const { sql, session } = this.access;
    const column = leg.entity.columns.find(({ databaseName }) => databaseName === leg.far[0])!;
    if (leg.far.length > 1) return undefined;
    const far = sql.alias();
    const condition = await this.across(rest, far, inner);
    if (condition === undefined || condition === FALSE) return condition;

    const field = { column, storage: storageOf(column) } as EntityField;
    const key = sql.column(far, column.databaseName);
    const where = whereClause(liveRows(sql, leg.entity, far), condition);
    const text = `SELECT ${sql.dialect.position(key, field)} AS c0 FROM ${sql.table(leg.entity, far)}${where}`;
    const rows = await sql.run(session, `${text} LIMIT ${THRESHOLDS.relatedKeys + 1}`, 'related-keys plan');
    if (rows.length > THRESHOLDS.relatedKeys || !rows.every(({ c0 }) => isSeekable(sql, c0 as string | null)))
      return undefined;
    const keys = [...new Set(rows.flatMap(({ c0 }) => (c0 as string | null) ?? []))].map((value) =>
      isNumeric(field.storage) && NUMBER.test(value) ? value : sql.dialect.positionLiteral(value, field, sql.bind),
    );
    if (keys.includes(undefined)) return undefined;
    return keys.length === 0 ? FALSE : `${sql.column(near, leg.near[0]!)} IN (${keys.join(', ')})`;
  }
}
