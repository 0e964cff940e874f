// No engine combines the indexes of several tables for one search, so each is asked by itself which rows could match.
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { and, leavesOf, or, rangeField, textSearchOf } from '../../../query/conditions.js';
import type { Condition } from '../../../query/query.js';
import type { Access } from '../access.js';
import type { IndexKind } from '../dialects/dialect.js';
import { indexOn, type TableFacts } from '../indexes/catalog.js';
import { selectIds } from '../reading/load-rows.js';
import { legsOf } from '../sql/joins.js';
import { isStored } from '../sql/order.js';
import { patternOf } from '../sql/predicate.js';
import { withRealType } from '../sql/real-type.js';
import { allOf, anyOf, FALSE, ROOT, TRUE } from '../sql/sql.js';
import type { WhereCompiler } from '../sql/where.js';
import { amongFewValues } from './few-values.js';
import type { Plan } from '../plan-names.js';
import { RelatedKeys } from './related-keys.js';
import { THRESHOLDS } from './thresholds.js';

/** A search of text in a large table. */
export interface Search {
  readonly condition: Condition;
  /** The SQL of the scope, and of the filters that search no text. */
  readonly filters: string;
  readonly facts: TableFacts;
  /** Writes conditions for a statement that reads every match. */
  readonly forAllRows: WhereCompiler;
  /** Writes conditions for a statement that stops after a few rows. */
  readonly forFewRows: WhereCompiler;
}

/** Too many rows meet this condition to list them. It is written by both of the search's compilers. */
interface Common {
  readonly forAllRows: string;
  readonly forFewRows: string;
  /** It names values of an index, which leads to its rows however far along the order they lie. */
  readonly namesValues?: boolean;
}

/** Every row that matches a search is among `ids`, or meets one of the `common` conditions. */
export interface Candidates {
  readonly ids: readonly string[];
  readonly common: readonly Common[];
  /** Every candidate matches, so none needs to be checked again. */
  readonly exact: boolean;
}

/** The candidates found so far. The costly lookups wait, since another word of the search may make them needless. */
interface PartialCandidates extends Candidates {
  /** A row is also a candidate if it meets one of these conditions on a related table. */
  readonly related: readonly Condition[];
  /** A row is also a candidate if it meets one of these conditions, which no index serves. */
  readonly unindexed: readonly Condition[];
}

const NONE: PartialCandidates = { ids: [], common: [], exact: true, related: [], unindexed: [] };

function union(parts: readonly PartialCandidates[]): PartialCandidates {
  return {
    ids: [...new Set(parts.flatMap(({ ids }) => ids))],
    common: parts.flatMap(({ common }) => common),
    exact: parts.every(({ exact }) => exact),
    related: parts.flatMap(({ related }) => related),
    unindexed: parts.flatMap(({ unindexed }) => unindexed),
  };
}

/** A common condition costs more than a scan, a scan more than a related table, and that more than any list. */
function cheapestFirst(a: PartialCandidates, b: PartialCandidates): number {
  return (
    a.common.length - b.common.length ||
    Math.sign(a.unindexed.length) - Math.sign(b.unindexed.length) ||
    Math.sign(a.related.length) - Math.sign(b.related.length) ||
    a.ids.length - b.ids.length
  );
}

function namesValues({ common }: PartialCandidates): boolean {
  return common.length > 0 && common.every((condition) => condition.namesValues);
}

/** A page follows the first word's index. A count is given both words, and starts from whichever is rarer. */
function alsoAmong(word: PartialCandidates, other: PartialCandidates): PartialCandidates {
  if (other.ids.length > 0) return word;
  const hasOther = anyOf(other.common.map(({ forAllRows }) => forAllRows));
  return { ...word, common: word.common.map((one) => ({ ...one, forAllRows: allOf([one.forAllRows, hasOther]) })) };
}

function longestTerm({ related }: PartialCandidates): number {
  return Math.max(...leavesOf(or(related)).map((leaf) => (leaf.kind === 'text' ? leaf.value.length : 0)));
}

export class CandidateFinder {
  constructor(
    private readonly access: Access,
    private readonly search: Search,
  ) {}

  async find(): Promise<Candidates> {
    return this.runCostlyLookups(await this.runCheapLookups(this.search.condition));
  }

  private async runCheapLookups(condition: Condition): Promise<PartialCandidates> {
    const { sql, schema } = this.access;
    const { forAllRows } = this.search;
    if (forAllRows.sharedHop(condition, 0)) return { ...NONE, related: [condition] };
    const field = 'field' in condition ? condition.field : (textSearchOf(condition)?.field ?? rangeField(condition));
    if (field !== undefined) return this.inOwnColumn(withRealType(sql, schema.resolved(field)), condition);
    if (!('conditions' in condition)) return { ...NONE, unindexed: [condition] };
    const parts = await Promise.all(forAllRows.membersOf(condition, 0).map((member) => this.runCheapLookups(member)));
    return condition.kind === 'or' ? union(parts) : { ...(await this.ofRarestWord(parts)), exact: false };
  }

  private async runCostlyLookups(found: PartialCandidates): Promise<PartialCandidates> {
    const byRelation = this.search.forAllRows.membersOf({ kind: 'or', conditions: found.related }, 0);
    const related = await Promise.all(byRelation.map((condition) => this.throughRelation(condition)));
    const scanned = found.unindexed.length > 0 ? await this.scan(or(found.unindexed)) : NONE;
    return union([{ ...found, related: [], unindexed: [] }, ...related, scanned]);
  }

  /** A row must hold every word, so the candidates of any one word include every match. */
  private async ofRarestWord(words: readonly PartialCandidates[]): Promise<PartialCandidates> {
    const choices = [...this.inOneRelatedRow(words), ...words.toSorted(cheapestFirst)];
    const listed = choices.find(({ common, related, unindexed }) => [...common, ...related, ...unindexed].length === 0);
    if (listed) return listed;
    // If every word is common, a status is the best to go by: its index skips the rows that have another.
    const status = choices.slice(1).find((word) => word.unindexed.length === 0 && namesValues(word));
    const [first, ofStatus] = await Promise.all([
      this.runCostlyLookups(choices[0]!),
      status && !namesValues(choices[0]!) ? this.runCostlyLookups(status) : undefined,
    ]);
    if (first.common.length === 0) return first;
    const others = choices.slice(1).filter(({ common }) => common.length === 0);
    for (const word of others.slice(0, THRESHOLDS.wordsTried - 1)) {
      const found = await this.runCostlyLookups(word);
      if (found.common.length === 0) return found;
    }
    return ofStatus && namesValues(ofStatus) ? alsoAmong(ofStatus, first) : first;
  }

  /** Two common words may be rare together, as a first and a last name are, so one related row is asked for both. */
  private inOneRelatedRow(words: readonly PartialCandidates[]): PartialCandidates[] {
    const hopOf = ({ common, related, unindexed }: PartialCandidates): EntityRelation | undefined =>
      common.length + unindexed.length === 0 ? this.search.forAllRows.sharedHop(or(related), 0) : undefined;
    const hop = words.map(hopOf).find((candidate) => candidate && !isToMany(candidate));
    const sharing = words.filter((word) => hop && hopOf(word) === hop);
    // A longer word is likelier to be rare, and a row that lacks it is not searched for the others.
    sharing.sort((a, b) => longestTerm(b) - longestTerm(a));
    return sharing.length > 1 ? [{ ...union(sharing), related: [and(sharing.map(({ related }) => or(related)))] }] : [];
  }

  private async throughRelation(condition: Condition): Promise<PartialCandidates> {
    const { forAllRows, filters } = this.search;
    const hop = forAllRows.sharedHop(condition, 0)!;
    const keys = await new RelatedKeys(this.access, forAllRows).through(hop, condition, ROOT);
    if (keys === undefined) return this.asCommon(condition);
    return this.list('related-keys', keys, this.toUseIndex('plain', legsOf(hop)[0]!.near[0]!) ?? filters);
  }

  private async inOwnColumn(field: EntityField, condition: Condition): Promise<PartialCandidates> {
    const { sql, table } = this.access;
    const unindexed = { ...NONE, unindexed: [condition] };
    const isOneValue = isStored(field) && field.hops.length === 0 && !field.list && !field.keyParts;
    if (!isOneValue || condition.kind === 'present') return unindexed;
    const where = this.search.forAllRows.compile(condition);
    const name = field.column!.databaseName;
    const plain = this.toUseIndex('plain', name);
    const text = textSearchOf(condition);
    if (!text) return plain ? this.list('column-index', where, plain) : unindexed;
    if ((field.storage !== 'text' && field.storage !== 'enum') || field.column!.transformer) return unindexed;

    const prefix = text.match === 'prefix' && this.toUseIndex(sql.dialect.indexKind('prefix')!, name);
    if (prefix) return this.list('column-index', where, prefix);
    const values = plain && (await amongFewValues(this.access, field, text, plain));
    if (values) return this.list('few-values', allOf([values, this.search.forFewRows.compile(condition)]), plain);
    const pattern = { ...patternOf(text.match, text.value, table.ignoreAccents), indexes: sql.indexes.get(field.id) };
    if (text.match === 'prefix' || !sql.dialect.indexServes(pattern)) return unindexed;
    // A trigram index gathers every row of a common word before it gives the first, so a sample is searched before.
    return this.listUnlessCommon('column-index', condition, TRUE, THRESHOLDS.indexedSample);
  }

  /** One pass in the table's own order is quicker than following the sort's index, which reads each row by itself. */
  private scan(condition: Condition): Promise<PartialCandidates> {
    return this.listUnlessCommon('scan', condition, this.search.filters, THRESHOLDS.scannedSample);
  }

  /** What a statement must also say to use the column's index: nothing, or the scope. `undefined` without an index. */
  private toUseIndex(kind: IndexKind, column: string): string | undefined {
    const index = indexOn(this.search.facts, kind, column, this.access.scopeColumns);
    return index && (index.columns[0] === column ? TRUE : this.access.scope);
  }

  private async listUnlessCommon(
    plan: Plan,
    condition: Condition,
    within: string,
    sample: number,
  ): Promise<PartialCandidates> {
    const { sql, schema, session } = this.access;
    const { forAllRows, forFewRows } = this.search;
    const common = this.asCommon(condition);
    const first = `SELECT CASE WHEN ${forFewRows.compile(condition)} THEN 1 END AS c0 FROM ${sql.table(schema.metadata, ROOT)} LIMIT ${sample}`;
    const text = `SELECT c0 FROM (${first}) first_rows WHERE c0 = 1 LIMIT 1 OFFSET ${THRESHOLDS.commonHits - 1}`;
    const isCommon = (await sql.run(session, text, `${plan} plan`)).length > 0;
    return isCommon ? common : this.list(plan, forAllRows.compile(condition), within, common);
  }

  private async list(
    plan: Plan,
    where: string,
    within: string,
    ifTooMany: PartialCandidates = {
      ...NONE,
      common: [{ forAllRows: where, forFewRows: where, namesValues: plan === 'few-values' }],
    },
  ): Promise<PartialCandidates> {
    if (where === FALSE) return NONE;
    const ids = await selectIds(
      this.access,
      allOf([within, where]),
      ` LIMIT ${THRESHOLDS.fewRows + 1}`,
      `${plan} plan`,
    );
    return ids.length > THRESHOLDS.fewRows ? ifTooMany : { ...NONE, ids };
  }

  private asCommon(condition: Condition): PartialCandidates {
    const { forAllRows, forFewRows } = this.search;
    return {
      ...NONE,
      common: [{ forAllRows: forAllRows.compile(condition), forFewRows: forFewRows.compile(condition) }],
    };
  }
}
