// Asks each index by itself which rows a search could match. No engine uses them together across tables.
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { and, leavesOf, or, rangeField, textSearchOf } from '../../../query/conditions.js';
import type { Condition } from '../../../query/query.js';
import type { Access } from '../access.js';
import { indexOn, type TableFacts } from '../indexes/catalog.js';
import { selectIds } from '../reading/load-rows.js';
import { linksOf } from '../sql/joins.js';
import { isStored } from '../sql/order.js';
import { patternOf } from '../sql/predicate.js';
import { withRealType } from '../sql/real-type.js';
import { allOf, FALSE, ROOT, TRUE, whereClause } from '../sql/sql.js';
import type { WhereCompiler } from '../sql/where.js';
import { amongFewValues } from './few-values.js';
import { RelatedKeys } from './related-keys.js';
import { THRESHOLDS } from './thresholds.js';

// Each further word that is tried may cost a scan.
const WORDS_TRIED = 2;

/** A condition that too many rows meet to list them. */
export interface Crowd {
  /** For a statement that stops after a few rows. */
  readonly rowByRow: string;
  /** For one that reads them all. */
  readonly whole: string;
}

/** Every matching row is among `ids` or in a crowd. */
export interface Candidates {
  readonly ids: readonly string[];
  readonly crowds: readonly Crowd[];
  /** Nor is any other row. */
  readonly exact: boolean;
}

/** Candidates, with the alternatives that are dear to ask and have not been asked yet. */
interface Inquiry extends Candidates {
  readonly related: readonly Condition[];
  readonly unindexed: readonly Condition[];
}

const NONE: Inquiry = { ids: [], crowds: [], exact: true, related: [], unindexed: [] };

function union(inquiries: readonly Inquiry[]): Inquiry {
  return {
    ids: [...new Set(inquiries.flatMap(({ ids }) => ids))],
    crowds: inquiries.flatMap(({ crowds }) => crowds),
    exact: inquiries.every(({ exact }) => exact),
    related: inquiries.flatMap(({ related }) => related),
    unindexed: inquiries.flatMap(({ unindexed }) => unindexed),
  };
}

/** Lower is more promising. */
function rankOf({ ids, crowds, related, unindexed }: Inquiry): number {
  return (crowds.length * 8 + Math.sign(unindexed.length) * 4 + Math.sign(related.length)) * 1e6 + ids.length;
}

/** A longer word is likelier to be rare, and asked first it spares a scan the others. */
function lengthOf({ related }: Inquiry): number {
  return Math.max(...leavesOf(or(related)).map((leaf) => (leaf.kind === 'text' ? leaf.value.length : 0)));
}

export interface Search {
  /** The scope, and the filters beside the search. */
  readonly base: string;
  readonly facts: TableFacts;
  readonly whole: WhereCompiler;
  readonly rowByRow: WhereCompiler;
}

export class CandidateFinder {
  constructor(
    private readonly access: Access,
    private readonly search: Search,
  ) {}

  async find(condition: Condition): Promise<Candidates> {
    return this.settle(await this.inquire(condition));
  }

  private async inquire(condition: Condition): Promise<Inquiry> {
    const { whole } = this.search;
    if (whole.sharedHop(condition, 0)) return { ...NONE, related: [condition] };
    const field = 'field' in condition ? condition.field : (textSearchOf(condition)?.field ?? rangeField(condition));
    if (field !== undefined)
      return this.ownColumn(withRealType(this.access.sql, this.access.schema.resolved(field)), condition);
    if (!('conditions' in condition)) return { ...NONE, unindexed: [condition] };
    const inquiries = await Promise.all(whole.membersOf(condition, 0).map((member) => this.inquire(member)));
    return condition.kind === 'or' ? union(inquiries) : this.narrowest(inquiries);
  }

  /** Any one word's candidates hold every match. */
  private async narrowest(words: readonly Inquiry[]): Promise<Inquiry> {
    const choices = [...this.together(words), ...words.toSorted((a, b) => rankOf(a) - rankOf(b))];
    const settled = choices.find((inquiry) => rankOf(inquiry) < 1e6);
    if (settled) return { ...settled, exact: false };
    let best: Inquiry | undefined;
    for (const choice of choices
      .filter((inquiry, index) => index === 0 || inquiry.crowds.length === 0)
      .slice(0, WORDS_TRIED)) {
      const found = await this.settle(choice);
      if (!best || found.crowds.length === 0) best = found;
      if (best.crowds.length === 0) break;
    }
    return { ...best!, exact: false };
  }

  /** Two common words may be rare together, as a first and a last name are. Apart from a few rows, both are in one related row. */
  private together(words: readonly Inquiry[]): Inquiry[] {
    const hopOf = ({ crowds, related, unindexed }: Inquiry): EntityRelation | undefined =>
      crowds.length + unindexed.length === 0 && related.length > 0
        ? this.search.whole.sharedHop(or(related), 0)
        : undefined;
    const hop = words.map(hopOf).find((candidate) => candidate && !isToMany(candidate));
    const sharing = words.filter((word) => hop && hopOf(word) === hop).sort((a, b) => lengthOf(b) - lengthOf(a));
    return sharing.length > 1 ? [{ ...union(sharing), related: [and(sharing.map(({ related }) => or(related)))] }] : [];
  }

  private async settle(inquiry: Inquiry): Promise<Inquiry> {
    const { whole } = this.search;
    const related = inquiry.related.length > 0 ? whole.membersOf({ kind: 'or', conditions: inquiry.related }, 0) : [];
    const found = await Promise.all(related.map((condition) => this.throughRelation(condition)));
    const { unindexed, ...rest } = union([{ ...inquiry, related: [] }, ...found]);
    return union([{ ...rest, unindexed: [] }, unindexed.length > 0 ? await this.scan(or(unindexed)) : NONE]);
  }

  private async throughRelation(condition: Condition): Promise<Inquiry> {
    const { whole } = this.search;
    const hop = whole.sharedHop(condition, 0)!;
    const keys = await new RelatedKeys(this.access, whole).through(hop, condition, ROOT);
    if (keys === undefined) return this.crowd(condition);
    const prefix = this.prefixFor('plain', linksOf(hop)[0]!.near[0]!);
    return this.listed(keys, prefix ?? this.search.base);
  }

  private async ownColumn(field: EntityField, condition: Condition): Promise<Inquiry> {
    const { sql } = this.access;
    const { whole } = this.search;
    const unindexed = { ...NONE, unindexed: [condition] };
    if (!isStored(field) || field.hops.length > 0 || field.list || field.keyParts || condition.kind === 'present')
      return unindexed;
    const compiled = whole.compile(condition);
    const name = field.column!.databaseName;
    const plain = this.prefixFor('plain', name);
    const search = textSearchOf(condition);
    if (!search) return plain === undefined ? unindexed : this.listed(compiled, plain);
    if ((field.storage !== 'text' && field.storage !== 'enum') || field.column!.transformer) return unindexed;

    const prefix = search.match === 'prefix' ? this.prefixFor(sql.dialect.indexKind('prefix')!, name) : undefined;
    if (prefix !== undefined) return this.listed(compiled, prefix);
    const values = plain === undefined ? undefined : await amongFewValues(this.access, field, search, plain);
    if (values !== undefined)
      return this.listed(values === FALSE ? FALSE : allOf([values, this.search.rowByRow.compile(condition)]), plain!);
    const pattern = {
      ...patternOf(search.match, search.value, this.access.table.ignoreAccents),
      indexes: sql.indexes.get(field.id),
    };
    if (search.match === 'prefix' || !sql.dialect.indexServes(pattern)) return unindexed;
    // Such an index lists every row of a common term before it gives the first.
    return (await this.isCommon(condition, THRESHOLDS.indexedSample))
      ? this.crowd(condition)
      : this.listed(compiled, TRUE, this.crowd(condition));
  }

  /** What a statement must also say to use the column's index: nothing, or the scope. `undefined` without an index. */
  private prefixFor(kind: Parameters<typeof indexOn>[1], column: string): string | undefined {
    const index = indexOn(this.search.facts, kind, column, this.access.scopeColumns);
    return index && (index.columns[0] === column ? TRUE : this.access.scope);
  }

  /** One pass over the table, in its own order. Following the sort's index instead would read each row by itself. */
  private async scan(condition: Condition): Promise<Inquiry> {
    if (await this.isCommon(condition, THRESHOLDS.scannedSample)) return this.crowd(condition);
    return this.listed(this.search.whole.compile(condition), this.search.base, this.crowd(condition));
  }

  private async isCommon(condition: Condition, sample: number): Promise<boolean> {
    const { sql, schema, session } = this.access;
    const first = `SELECT CASE WHEN ${this.search.rowByRow.compile(condition)} THEN 1 END AS c0 FROM ${sql.table(schema.metadata, ROOT)} LIMIT ${sample}`;
    const text = `SELECT c0 FROM (${first}) first_rows${whereClause('c0 = 1')} LIMIT 1 OFFSET ${THRESHOLDS.commonHits - 1}`;
    return (await sql.run(session, text, 'plan')).length > 0;
  }

  private async listed(
    where: string,
    within: string,
    otherwise: Inquiry = { ...NONE, crowds: [{ rowByRow: where, whole: where }] },
  ): Promise<Inquiry> {
    if (where === FALSE) return NONE;
    const ids = await selectIds(this.access, allOf([within, where]), ` LIMIT ${THRESHOLDS.fewRows + 1}`, 'plan');
    return ids.length > THRESHOLDS.fewRows ? otherwise : { ...NONE, ids };
  }

  private crowd(condition: Condition): Inquiry {
    const { rowByRow, whole } = this.search;
    return { ...NONE, crowds: [{ rowByRow: rowByRow.compile(condition), whole: whole.compile(condition) }] };
  }
}
