// Writes the condition tree as SQL. Relations become subqueries, never joins, so that no row is counted twice.
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField, EntitySchema } from '../../../definition/entity-schema.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { rangeField, textSearchOf } from '../../../query/conditions.js';
import type { Condition, FieldCondition } from '../../../query/query.js';
import { type JoinLeg, legCondition, legsOf, liveRows } from './joins.js';
import { aggregateOperand, leafOperand } from './operand.js';
import { predicate } from './predicate.js';
import { withRealType } from './real-type.js';
import { RowKey } from './row-key.js';
import { allOf, anyOf, FALSE, ROOT, type Sql, TRUE, tuple, whereClause } from './sql.js';

// An engine tries every order of the subqueries that it can turn into joins.
const MOST_JOINABLE = 2;

export class WhereCompiler {
  constructor(
    private readonly sql: Sql,
    private readonly schema: EntitySchema,
    private readonly ignoreAccents: boolean,
    /** Holds the SQL of the condition's custom filters. */
    private readonly custom: ReadonlyMap<Condition, string> = new Map(),
    /** With this, a statement that looks at few rows uses no text index, and asks these relations once a row. */
    private readonly perRow?: ReadonlySet<EntityRelation>,
  ) {}

  /** `alias` is the row reached after `depth` hops of each field's path. */
  compile(condition: Condition, alias = ROOT, depth = 0, joinable = { left: MOST_JOINABLE }): string {
    if (condition.kind === 'custom') return this.custom.get(condition)!;
    if (condition.kind === 'not') return `(${this.compile(condition.condition, alias, depth)}) IS NOT TRUE`;
    const hop = this.sharedHop(condition, depth);
    if (hop) {
      const related = this.through(hop, legsOf(hop), alias, (far) => this.compile(condition, far, depth + 1, joinable));
      return joinable.left-- > 0 || related === FALSE ? related : `(${related}) IS TRUE`;
    }
    if ('field' in condition) return this.leaf(condition, alias);

    const compiled = this.membersOf(condition, depth).map((member) => this.compile(member, alias, depth, joinable));
    return condition.kind === 'or' ? anyOf(compiled) : allOf(compiled);
  }

  private leaf(condition: FieldCondition, alias: string): string {
    const { sql, schema } = this;
    const field = withRealType(sql, schema.resolved(condition.field));
    if (field.keyParts) {
      if (condition.kind === 'present') return TRUE;
      const ids = condition.kind === 'in' ? condition.values : [condition.value];
      return new RowKey(sql, field.keyParts).among(alias, ids.map(String));
    }
    const operand = field.aggregate
      ? aggregateOperand(sql, field, schema.metadata)
      : leafOperand(sql, field, alias, schema.metadata);
    const indexes = sql.indexes.get(field.id);
    const real = sql.realColumn(field);
    return predicate(sql, field, operand, condition, {
      ignoresAccents: this.ignoreAccents,
      indexes: this.perRow && indexes ? [] : indexes,
      isUtf8: real?.storage === 'text' && !real.charset,
    });
  }

  /** Gives the next relation, if the whole condition can be asked of one related row. */
  sharedHop(condition: Condition, depth: number): EntityRelation | undefined {
    if ('field' in condition) {
      const field: EntityField = this.schema.resolved(condition.field);
      return field.aggregate ? undefined : field.hops[depth];
    }
    if (!('conditions' in condition)) return undefined;
    // Where the related row is missing the search fails, so its exceptions can be asked of that row too.
    const hop = textSearchOf(condition) && this.sharedHop(condition.conditions[0]!, depth);
    if (hop && !isToMany(hop)) return hop;
    const [first, ...others] = condition.conditions.map((member) => this.sharedHop(member, depth));
    if (!first || others.some((hop) => hop !== first)) return undefined;
    // Two words may each match a different tag, but both ends of a range are about the same one.
    const oneRow = condition.kind === 'or' || rangeField(condition) !== undefined || !isToMany(first);
    return oneRow ? first : undefined;
  }

  /** Alternatives behind the same relation share one subquery. */
  membersOf(
    { kind, conditions: members }: Extract<Condition, { kind: 'and' | 'or' }>,
    depth: number,
  ): readonly Condition[] {
    if (kind === 'and') return members;
    const groups = new Map<EntityRelation | Condition, Condition[]>();
    for (const member of members) {
      const key = this.sharedHop(member, depth) ?? member;
      groups.set(key, [...(groups.get(key) ?? []), member]);
    }
    return [...groups.values()].map((conditions) =>
      conditions.length > 1 ? { kind: 'or', conditions } : conditions[0]!,
    );
  }

  private through(
    hop: EntityRelation,
    legs: readonly JoinLeg[],
    near: string,
    inner: (alias: string) => string,
  ): string {
    const [leg, ...rest] = legs;
    if (!leg) return inner(near);
    const { sql } = this;
    const far = sql.alias();
    const condition = this.through(hop, rest, far, inner);
    if (condition === FALSE) return FALSE;

    const from = sql.table(leg.entity, far);
    const correlated = (): string =>
      `SELECT 1 FROM ${from}${whereClause(legCondition(sql, leg, near, far), condition)}`;
    // No engine rewrites this form into one that reads the whole related table first.
    if (this.perRow?.has(hop)) return `(${correlated()} LIMIT 1) IS NOT NULL`;
    const startsMany = isToMany(hop) && legs.length === legsOf(hop).length;
    if (startsMany && sql.dialect.prefersExists) return `EXISTS (${correlated()})`;
    const nearKey = tuple(leg.near.map((name) => sql.column(near, name)));
    const farKey = leg.far.map((name) => sql.column(far, name)).join(', ');
    return `${nearKey} IN (SELECT ${farKey} FROM ${from}${whereClause(liveRows(sql, leg.entity, far), condition)})`;
  }
}
