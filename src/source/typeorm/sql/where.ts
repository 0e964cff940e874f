// The condition tree as SQL. Relations become subqueries, never joins, so no condition can repeat or miscount a row.
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField, EntitySchema } from '../../../definition/entity-schema.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { rangeField } from '../../../query/conditions.js';
import type { Condition, FieldCondition } from '../../../query/query.js';
import { type Link, linkCondition, linksOf, liveRows } from './joins.js';
import { aggregateOperand, leafOperand } from './operand.js';
import { predicate } from './predicate.js';
import { RowKey } from './row-key.js';
import { allOf, anyOf, FALSE, ROOT, type Sql, TRUE, tuple, whereClause } from './sql.js';

export class WhereCompiler {
  constructor(
    private readonly sql: Sql,
    private readonly schema: EntitySchema,
    private readonly ignoreAccents: boolean,
    /** The compiled custom filters of the condition. */
    private readonly custom: ReadonlyMap<Condition, string> = new Map(),
  ) {}

  /** `alias` is the row reached after `depth` hops of each field's path. */
  compile(condition: Condition, alias = ROOT, depth = 0): string {
    if (condition.kind === 'custom') return this.custom.get(condition)!;
    if (condition.kind === 'not') return `(${this.compile(condition.condition, alias, depth)}) IS NOT TRUE`;
    const hop = this.sharedHop(condition, depth);
    if (hop) return this.through(linksOf(hop), alias, isToMany(hop), (far) => this.compile(condition, far, depth + 1));
    if ('field' in condition) return this.leaf(condition, alias);

    const members = condition.kind === 'or' ? this.groupedByHop(condition.conditions, depth) : condition.conditions;
    const compiled = members.map((member) => this.compile(member, alias, depth));
    return condition.kind === 'or' ? anyOf(compiled) : allOf(compiled);
  }

  private leaf(condition: FieldCondition, alias: string): string {
    const { sql, schema } = this;
    const field = schema.resolved(condition.field);
    if (field.keyParts) {
      if (condition.kind === 'present') return TRUE;
      const ids = condition.kind === 'in' ? condition.values : [condition.value];
      return new RowKey(sql, field.keyParts).among(alias, ids.map(String));
    }
    const operand = field.aggregate
      ? aggregateOperand(sql, field, schema.metadata)
      : leafOperand(sql, field, alias, schema.metadata);
    return predicate(sql, field, operand, condition, this.ignoreAccents);
  }

  /** The next relation, when the whole condition can be asked of one related row. */
  private sharedHop(condition: Condition, depth: number): EntityRelation | undefined {
    if ('field' in condition) {
      const field: EntityField = this.schema.resolved(condition.field);
      return field.aggregate ? undefined : field.hops[depth];
    }
    if (!('conditions' in condition)) return undefined;
    const [first, ...others] = condition.conditions.map((member) => this.sharedHop(member, depth));
    if (!first || others.some((hop) => hop !== first)) return undefined;
    // Two words may each match a different tag, but both ends of a range are about the same one.
    const oneRow = condition.kind === 'or' || rangeField(condition) !== undefined || !isToMany(first);
    return oneRow ? first : undefined;
  }

  /** Alternatives behind the same relation share one subquery. */
  private groupedByHop(members: readonly Condition[], depth: number): Condition[] {
    const groups = new Map<EntityRelation | Condition, Condition[]>();
    for (const member of members) {
      const key = this.sharedHop(member, depth) ?? member;
      groups.set(key, [...(groups.get(key) ?? []), member]);
    }
    return [...groups.values()].map((conditions) =>
      conditions.length > 1 ? { kind: 'or', conditions } : conditions[0]!,
    );
  }

  private through(links: readonly Link[], near: string, many: boolean, inner: (alias: string) => string): string {
    const [link, ...rest] = links;
    if (!link) return inner(near);
    const { sql } = this;
    const far = sql.alias();
    const condition = this.through(rest, far, false, inner);
    if (condition === FALSE) return FALSE;

    const from = sql.table(link.entity, far);
    if (many && sql.dialect.prefersExists) {
      return `EXISTS (SELECT 1 FROM ${from}${whereClause(linkCondition(sql, link, near, far), condition)})`;
    }
    const nearKey = tuple(link.near.map((name) => sql.column(near, name)));
    const farKey = link.far.map((name) => sql.column(far, name)).join(', ');
    return `${nearKey} IN (SELECT ${farKey} FROM ${from}${whereClause(liveRows(sql, link.entity, far), condition)})`;
  }
}
