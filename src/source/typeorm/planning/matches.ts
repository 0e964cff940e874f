// Chooses the plan that finds the rows which a request matches. Pages, counts, totals and exports all start here.
import type { EntityRelation } from '../../../definition/storage.js';
import { ALWAYS, and, leavesOf, rangeField, textSearchOf, VIEW_FILTER } from '../../../query/conditions.js';
import type { Condition } from '../../../query/query.js';
import type { Access } from '../access.js';
import { indexOn } from '../indexes/catalog.js';
import { selectIds } from '../reading/load-rows.js';
import { legsOf } from '../sql/joins.js';
import { compileNarrowing } from '../sql/narrowing.js';
import { allOf, anyOf, ROOT, TRUE } from '../sql/sql.js';
import { WhereCompiler } from '../sql/where.js';
import { CandidateFinder, type Candidates, type Search } from './candidates.js';
import type { FoundKey, KeyQuery } from './key-statement.js';
import { learnColumns, withEnumsListed } from './learn-columns.js';
import { keysInOrder } from './sort-plan.js';
import { THRESHOLDS } from './thresholds.js';

export type KeyWindow = Omit<KeyQuery, 'where' | 'plan'>;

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

/** The condition's relations that an index serves, so that looking up the related rows of one row is quick. */
async function indexedRelations({ schema, database }: Access, condition: Condition): Promise<Set<EntityRelation>> {
  const hops = new Set(
    leavesOf(condition).flatMap((leaf) => ('field' in leaf ? schema.resolved(leaf.field).hops : [])),
  );
  for (const hop of hops) {
    for (const { entity, far } of legsOf(hop)) {
      if (!indexOn(await database.catalog.of(entity), 'plain', far[0]!)) hops.delete(hop);
    }
  }
  return hops;
}

export class Matches {
  private candidates?: Promise<Candidates>;

  private constructor(
    private readonly access: Access,
    /** The scope and the request's conditions, as the `plain` plan writes them. */
    readonly where: string,
    private readonly search?: Search,
  ) {}

  /** The rows are found by `where` alone. */
  get isPlain(): boolean {
    return !this.search;
  }

  static async of(access: Access, asked: Condition): Promise<Matches> {
    const { sql, schema, table, scope, database } = access;
    if (asked === ALWAYS) return new Matches(access, scope);
    await learnColumns(access, asked);
    const condition = withEnumsListed(access, asked);
    const custom = await customFilters(access, condition);
    const forAllRows = new WhereCompiler(sql, schema, table.ignoreAccents, custom);
    const where = allOf([scope, forAllRows.compile(condition)]);
    const facts = searchesText(condition) ? await database.catalog.of(schema.metadata) : undefined;
    if (!facts?.isLarge) return new Matches(access, where);

    const parts = conjunctsOf(condition);
    const searched = and(parts.filter(searchesText));
    const filters = allOf([scope, forAllRows.compile(and(parts.filter((part) => !searchesText(part))))]);
    const relations = await indexedRelations(access, searched);
    const forFewRows = new WhereCompiler(sql, schema, table.ignoreAccents, custom, relations);
    return new Matches(access, where, { condition: searched, filters, facts, forAllRows, forFewRows });
  }

  /** The condition for a statement that reads every match. A count that outlives its request brings its own `access`. */
  async all(access = this.access): Promise<string> {
    const { search } = this;
    const found = search && (await this.findCandidates(search, access));
    if (!found || !this.canList(found.ids.length)) return this.where;
    const { ids, common, exact } = found;
    const candidates = anyOf([access.key.among(ROOT, ids), ...common.map(({ forAllRows }) => forAllRows)]);
    const compiler = common.length > 0 ? search.forAllRows : search.forFewRows;
    return allOf([search.filters, candidates, exact ? TRUE : compiler.compile(search.condition)]);
  }

  /** The keys of one page's rows, in order. */
  async keys(window: KeyWindow): Promise<FoundKey[]> {
    const { access, search } = this;
    if (!search) return keysInOrder(access, { ...window, where: this.where });
    return (await this.amongFirstRows(search, window)) ?? this.amongCandidates(search, window);
  }

  /** `undefined` if the first rows of the order hold too few matches to fill the page. */
  private async amongFirstRows(search: Search, window: KeyWindow): Promise<FoundKey[] | undefined> {
    const { access } = this;
    const wanted = window.offset + window.limit;
    for (let size = wanted * THRESHOLDS.triedPerRow; size <= THRESHOLDS.mostTried;) {
      const tried = await keysInOrder(access, {
        ...window,
        plan: 'first-rows',
        where: search.filters,
        offset: 0,
        limit: size,
      });
      const ids = tried.map(({ id }) => id);
      const where = allOf([access.key.among(ROOT, ids), search.forFewRows.compile(search.condition)]);
      const matching = new Set(await selectIds(access, where, '', 'first-rows plan'));
      const found = tried.filter(({ id }) => matching.has(id));
      if (found.length >= wanted || tried.length < size) return found.slice(window.offset, wanted);
      // The next try takes half again as many rows as the rate of matches so far calls for.
      size = Math.ceil((1.5 * size * wanted) / found.length);
    }
    return undefined;
  }

  /** The page's rows are among the listed candidates and the first matches of each common condition. */
  private async amongCandidates(search: Search, window: KeyWindow): Promise<FoundKey[]> {
    const { access } = this;
    const { ids, common, exact } = await this.findCandidates(search, access);
    const wanted = window.offset + window.limit;
    const isDeep = common.length > 0 && wanted > THRESHOLDS.fewRows;
    if (isDeep || !this.canList(ids.length + common.length * wanted)) {
      return keysInOrder(access, { ...window, where: await this.all() });
    }

    const check = exact ? TRUE : search.forFewRows.compile(search.condition);
    const firstMatches = ({ forFewRows }: Candidates['common'][number]): Promise<FoundKey[]> => {
      const where = allOf([search.filters, forFewRows, check]);
      return keysInOrder(access, { ...window, plan: 'common-condition', where, offset: 0, limit: wanted });
    };
    const firsts = (await Promise.all(common.map(firstMatches))).flat();
    if (ids.length === 0 && common.length < 2) return firsts.slice(window.offset);
    const listed = access.key.among(ROOT, [...ids, ...firsts.map(({ id }) => id)]);
    return keysInOrder(access, { ...window, plan: 'listed-rows', where: allOf([search.filters, listed, check]) });
  }

  /** The page and its counts share one lookup, unless they can be stopped separately. */
  private findCandidates(search: Search, access: Access): Promise<Candidates> {
    const find = (): Promise<Candidates> => new CandidateFinder(access, search).find();
    return access.session.terms?.signal === this.access.session.terms?.signal ? (this.candidates ??= find()) : find();
  }

  private canList(rows: number): boolean {
    return rows * this.access.schema.key.length <= THRESHOLDS.listedValues;
  }
}
