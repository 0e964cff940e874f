// The rows that a request matches, and the quickest way to them. Every statement about those rows starts here.
import { and, leavesOf, rangeField, textSearchOf, VIEW_FILTER } from '../../../query/conditions.js';
import type { Condition } from '../../../query/query.js';
import type { Access } from '../access.js';
import { indexOn } from '../indexes/catalog.js';
import { selectIds } from '../reading/load-rows.js';
import { linksOf } from '../sql/joins.js';
import { compileNarrowing } from '../sql/narrowing.js';
import { allOf, anyOf, FALSE, ROOT, TRUE } from '../sql/sql.js';
import { WhereCompiler } from '../sql/where.js';
import { CandidateFinder, type Candidates, type Search } from './candidates.js';
import type { FoundKey, KeyQuery } from './key-statement.js';
import { learnColumns, withEnumsListed } from './learn-columns.js';
import { keysInOrder } from './sort-plan.js';
import { THRESHOLDS } from './thresholds.js';

export { learnColumns };

// Under SQLite's limit on parameters.
const MOST_VALUES = 25_000;

export type KeyWindow = Omit<KeyQuery, 'where' | 'few'>;

async function customFilters(
  { sql, schema, table, key, context }: Access,
  where: Condition,
): Promise<Map<Condition, string>> {
  const custom = new Map<Condition, string>();
  for (const leaf of leavesOf(where)) {
    if (leaf.kind !== 'custom') continue;
    const filter = table.filters.find(({ settings }) => settings.name === leaf.filter);
    const view = leaf.filter === VIEW_FILTER ? table.options.views?.find(({ name }) => name === leaf.value) : undefined;
    const condition = await compileNarrowing(sql, schema.metadata, key.columns(ROOT), async (builder) => {
      const result = await (view
        ? view.where!(builder, context)
        : filter!.settings.where!(builder, leaf.value, context));
      // Which deleted rows show is the scope's decision.
      builder.withDeleted();
      return result;
    });
    custom.set(leaf, condition);
  }
  return custom;
}

function conjunctsOf(condition: Condition): Condition[] {
  return condition.kind === 'and' && rangeField(condition) === undefined && !textSearchOf(condition)
    ? condition.conditions.flatMap(conjunctsOf)
    : [condition];
}

function searchesText(condition: Condition): boolean {
  return leavesOf(condition).some(({ kind }) => kind === 'text');
}

/** The relations of a condition whose rows an index finds from the table's, so that each row can be asked by itself. */
async function quickRelations({ schema, database }: Access, condition: Condition): Promise<WhereCompiler['rowByRow']> {
  const hops = new Set(
    leavesOf(condition).flatMap((leaf) => ('field' in leaf ? schema.resolved(leaf.field).hops : [])),
  );
  for (const hop of hops) {
    for (const { entity, far } of linksOf(hop)) {
      if (!indexOn(await database.catalog.of(entity), 'plain', far[0]!)) hops.delete(hop);
    }
  }
  return hops;
}

export class Matches {
  private candidates?: Promise<Candidates>;

  private constructor(
    private readonly access: Access,
    /** The scope and the request's conditions together, in their plain form. */
    readonly where: string,
    /** For a search of text in a large table. */
    private readonly search?: Search & { readonly condition: Condition },
  ) {}

  static async of(access: Access, asked: Condition): Promise<Matches> {
    const { sql, schema, table, scope, database } = access;
    await learnColumns(access, asked);
    const condition = withEnumsListed(access, asked);
    const custom = await customFilters(access, condition);
    const whole = new WhereCompiler(sql, schema, table.ignoreAccents, custom);
    const where = allOf([scope, whole.compile(condition)]);
    const facts = searchesText(condition) ? await database.catalog.of(schema.metadata) : undefined;
    if (!facts?.isLarge) return new Matches(access, where);

    const parts = conjunctsOf(condition);
    const searched = and(parts.filter(searchesText));
    const base = allOf([scope, whole.compile(and(parts.filter((part) => !searchesText(part))))]);
    const rowByRow = new WhereCompiler(
      sql,
      schema,
      table.ignoreAccents,
      custom,
      await quickRelations(access, searched),
    );
    return new Matches(access, where, { base, facts, whole, rowByRow, condition: searched });
  }

  /** For a statement that reads every match, as a count does. Work that other callers wait for brings its own `access`. */
  async all(access = this.access): Promise<string> {
    const found = await this.findCandidates(access);
    if (!found) return this.where;
    const { ids, crowds, exact } = found;
    const { base, whole, rowByRow, condition } = this.search!;
    const check = exact ? TRUE : (crowds.length > 0 ? whole : rowByRow).compile(condition);
    return allOf([
      base,
      this.among(
        ids,
        crowds.map((crowd) => crowd.whole),
      ),
      check,
    ]);
  }

  /** A common word is found among the first rows of the order. For any other, the indexes are asked. */
  async keys(window: KeyWindow): Promise<FoundKey[]> {
    const { access, search } = this;
    if (!search) return keysInOrder(access, { ...window, where: this.where });
    const early = await this.amongFirstRows(window);
    if (early) return early;
    const found = await this.findCandidates();
    const wanted = window.offset + window.limit;
    const isDeep = found && found.crowds.length > 0 && wanted > THRESHOLDS.fewRows;
    if (!found || isDeep || !this.canList(found.ids.length + found.crowds.length * wanted)) {
      return keysInOrder(access, { ...window, where: await this.all() });
    }

    const check = found.exact ? TRUE : search.rowByRow.compile(search.condition);
    const firsts = await Promise.all(
      found.crowds.map(({ rowByRow }) =>
        keysInOrder(access, { ...window, offset: 0, limit: wanted, where: allOf([search.base, rowByRow, check]) }),
      ),
    );
    if (found.ids.length === 0 && firsts.length < 2) return firsts.flat().slice(window.offset);
    const ids = [...found.ids, ...firsts.flat().map(({ id }) => id)];
    return keysInOrder(access, { ...window, few: true, where: allOf([search.base, this.among(ids), check]) });
  }

  private async amongFirstRows(window: KeyWindow): Promise<FoundKey[] | undefined> {
    const { access } = this;
    const { base, rowByRow, condition } = this.search!;
    const wanted = window.offset + window.limit;
    for (let size = wanted * THRESHOLDS.triedPerRow; size <= THRESHOLDS.mostTried;) {
      const tried = await keysInOrder(access, { ...window, where: base, offset: 0, limit: size });
      const among = this.among(tried.map(({ id }) => id));
      const matching = new Set(await selectIds(access, allOf([among, rowByRow.compile(condition)]), '', 'plan'));
      const found = tried.filter(({ id }) => matching.has(id));
      if (found.length >= wanted || tried.length < size) return found.slice(window.offset, wanted);
      // At the rate so far, with some to spare.
      size = Math.ceil((1.5 * size * wanted) / found.length);
    }
    return undefined;
  }

  private async findCandidates(access = this.access): Promise<Candidates | undefined> {
    if (!this.search) return undefined;
    const find = (): Promise<Candidates> => new CandidateFinder(access, this.search!).find(this.search!.condition);
    const isOwn = access.session.terms?.signal === this.access.session.terms?.signal;
    const found = await (isOwn ? (this.candidates ??= find()) : find());
    return this.canList(found.ids.length) ? found : undefined;
  }

  private canList(rows: number): boolean {
    return rows * this.access.schema.key.length <= MOST_VALUES;
  }

  private among(ids: readonly string[], others: readonly string[] = []): string {
    return anyOf([ids.length > 0 ? this.access.key.among(ROOT, ids) : FALSE, ...others]);
  }
}
