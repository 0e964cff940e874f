// A page is found by its keys alone, joining only what the order needs; its cells are read afterwards.
import type { EntityRelation } from '../../../definition/storage.js';
import type { Sort } from '../../../query/query.js';
import type { Position } from '../../source.js';
import type { Access } from '../access.js';
import { Joins } from '../sql/joins.js';
import { beyond, isSeekable, type Segment, segmentsAfter } from '../sql/keyset.js';
import { isStored, orderClause, type OrderTerm, orderTerms, reversed } from '../sql/order.js';
import { comparesAsItSorts } from '../sql/real-type.js';
import { allOf, FALSE, ROOT, selectList, TRUE, whereClause } from '../sql/sql.js';
import { learnTypes } from './learn-columns.js';
import type { Plan } from '../plan-names.js';

export interface KeyQuery {
  readonly where: string;
  readonly order: readonly Sort[];
  readonly offset: number;
  readonly limit: number;
  /** Reads from the far end of the order; the keys come back in that reversed order. */
  readonly backwards?: boolean;
  /** Starts after this row, in the direction of reading. */
  readonly after?: Position;
  readonly withPositions?: boolean;
  /** The plan that the statement is a part of, where the other properties do not tell. */
  readonly plan?: Plan;
}

export interface FoundKey {
  readonly id: string;
  readonly position?: Position;
}

/** Whether a row's place in this order can be written down exactly and sought again. */
export async function hasPositions(access: Access, order: readonly Sort[]): Promise<boolean> {
  const { sql, schema } = access;
  const fields = [...order.map((sort) => schema.resolved(sort.field)), ...schema.key];
  if (!fields.every(isStored)) return false;
  await learnTypes(access, fields);
  return fields.every((field) => comparesAsItSorts(sql, field));
}

function planOf({ plan, after, backwards }: KeyQuery): Plan {
  if (plan) return plan;
  if (after) return 'cursor';
  return backwards ? 'from-the-end' : 'plain';
}

export class KeyStatement {
  readonly terms: OrderTerm[];
  private readonly from: string;

  /** The statement starts from the far end of the `inner` relations, and so finds only rows that have them. */
  constructor(
    private readonly access: Access,
    private readonly query: KeyQuery,
    inner: readonly EntityRelation[] = [],
  ) {
    const { sql, schema } = access;
    const joins = new Joins(sql, ROOT);
    joins.aliasOf(inner, 'INNER');
    const terms = orderTerms(sql, schema, joins, query.order);
    this.terms = query.backwards ? reversed(terms) : terms;
    const own = sql.table(schema.metadata, ROOT);
    this.from = inner.length > 0 ? joins.fromFarEnd(own, inner.length) : own + joins.toString();
  }

  async read(narrower = TRUE): Promise<FoundKey[]> {
    const { after, limit } = this.query;
    const segments = after ? segmentsAfter(this.access.sql, this.terms, after) : [{ where: TRUE, terms: this.terms }];
    let found: FoundKey[] = [];
    for (const segment of segments) {
      if (found.length < limit)
        found = found.concat(
          await this.readSegment({ ...segment, where: allOf([segment.where, narrower]) }, limit - found.length),
        );
    }
    return found;
  }

  /**
   * A condition that leaves out the rows whose first sort value lies beyond the page. It is for an engine that sorts
   * every row once the order spans two tables, but can follow an index for the first term alone.
   */
  async boundOfFirstTerm(): Promise<string> {
    const { sql, session } = this.access;
    const first = this.terms[0]!;
    const { after } = this.query;
    // Rows that tie with the position may lie before it, so only those beyond it are counted.
    const start = after ? beyond(sql, first, after[0]!, false) : TRUE;
    const [row] = await sql.run(
      session,
      `SELECT ${sql.dialect.position(first.operand, first.field)} AS c0 FROM ${this.from}${whereClause(this.query.where, start)}` +
        `${orderClause(sql, [first])} LIMIT 1 OFFSET ${this.query.offset + this.query.limit - 1}`,
      `${planOf(this.query)} plan`,
    );
    return row && isSeekable(sql, row.c0 as string) ? beyond(sql, reversed([first])[0]!, row.c0 as string, true) : TRUE;
  }

  private async readSegment({ where, terms }: Segment, limit: number): Promise<FoundKey[]> {
    const { sql, key, session } = this.access;
    if (this.query.where === FALSE) return [];
    const { offset, withPositions, plan } = this.query;
    // Listed rows are quicker to sort than to seek along the order's index, which the engine is kept from trying.
    const unindexed = plan === 'listed-rows' ? key.columns(ROOT)[0] : undefined;
    const keys = key.selected(ROOT);
    const positions = withPositions ? terms.map(({ operand, field }) => sql.dialect.position(operand, field)) : [];
    const rows = await sql.run(
      session,
      `SELECT ${selectList([...keys, ...positions])} FROM ${this.from}${whereClause(this.query.where, where)}` +
        `${orderClause(sql, terms, unindexed)} LIMIT ${limit} OFFSET ${offset}`,
      `${planOf(this.query)} plan`,
    );
    return rows.map((raw) => ({
      id: key.idOf(raw),
      position: withPositions
        ? positions.map((_, index) => raw[`c${keys.length + index}`] as string | null)
        : undefined,
    }));
  }
}
