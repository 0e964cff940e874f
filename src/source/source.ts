import type { DataTableContext, DataTableWriteContext } from '../declare/context.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { Column } from '../definition/definition.js';
import type { Member } from '../definition/properties.js';
import type { Condition, DataTableQuery, Direction } from '../query/query.js';
import type { CellValue, Option } from '../wire/values.js';

export interface SourceRow {
  readonly id: string;
  /** By column key, typed as on the wire but neither escaped nor sanitized. */
  readonly values: Record<string, CellValue>;
  /** Present when the selection asked for entities. */
  entity?: object;
}

export interface Selection {
  readonly columns: readonly Column[];
  /** Loading entities costs a further statement, so it is done only for hooks that take one. */
  readonly entities: boolean;
}

/** A row's values in the terms of an order, written the source's own way. */
export type Position = readonly (string | null)[];

export interface CountsQuery extends Pick<DataTableQuery, 'where' | 'search'> {
  /** The columns whose `summary` is wanted. */
  readonly summarized?: readonly Column[];
  /** Leaves out both counts, or the unfiltered one, where they cost anything. */
  readonly counts?: 'later' | 'filtered';
}

export interface PageQuery extends DataTableQuery, CountsQuery {
  /** The filtered count that the caller has, by which a far page is read from the end. */
  readonly knownCount?: number;
  /** Asks for `edges`. A source that can seek starts at the position; any other goes by `offset`. */
  readonly cursor?: { readonly position?: Position; readonly backwards?: boolean };
}

/** How long one statement took, and what it was for. */
export interface Timing {
  readonly step: string;
  readonly ms: number;
}

export interface Counts {
  readonly total: number;
  readonly filtered: number;
  readonly summary?: Record<string, CellValue>;
  /** Which counts are only lower bounds. */
  readonly atLeast?: { readonly total: boolean; readonly filtered: boolean };
}

export interface Page extends Counts {
  readonly rows: SourceRow[];
  readonly edges?: { readonly first: Position; readonly last: Position };
  /** After a seek: whether more rows follow in its direction. */
  readonly more?: boolean;
}

/** Which rows, in which order. */
export type Matching = Omit<DataTableQuery, 'offset' | 'limit'>;

export interface Batches {
  readonly count: number;
  readonly batches: AsyncGenerator<SourceRow[]>;
}

export type OptionsQuery = Pick<DataTableQuery, 'where' | 'offset' | 'limit'>;

export interface GroupsQuery extends OptionsQuery, Pick<CountsQuery, 'summarized'> {
  readonly direction: Direction;
}

export interface Group {
  /** As in a row, and `null` for the rows without a value. */
  readonly value: CellValue;
  readonly count: number;
  readonly summary: Record<string, CellValue>;
}

/** One caller's access to a table's rows, with the scope already applied. */
export interface Reader {
  page(query: PageQuery, selection: Selection): Promise<Page>;
  counts(query: CountsQuery): Promise<Counts>;
  /** The same rows as `page`, where the counts are not needed. */
  rows(query: DataTableQuery, selection: Selection): Promise<SourceRow[]>;
  /** Every matching row, a few at a time. */
  everything(query: Matching, selection: Selection, signal: AbortSignal): Promise<Batches>;
  /** The column's distinct values among the rows in scope. `where` is on the column's own field. */
  distinct(column: Column, query: OptionsQuery): Promise<Option[]>;
}

/** A reader of entities, which can also be written. */
export interface EntityReader extends Reader {
  /** The row, if it is in scope. These three read from the primary, since a write may follow. */
  find(id: string, selection: Selection): Promise<SourceRow | undefined>;
  matchingIds(condition: Condition, except: readonly string[], limit: number): Promise<string[]>;
  /** The related rows that a form may choose from. */
  offered(column: Column, query: OptionsQuery): Promise<Option[]>;
  /** The matching rows by this column's value, in its order, and those without one last. */
  groups(column: Column, query: GroupsQuery): Promise<Group[]>;
  blankEntity(): object;
  /** Runs `work` in one transaction, which any error rolls back. It may start again while a row that it locks is busy. */
  write<Result>(plan: WritePlan, work: (writer: Writer) => Promise<Result>): Promise<Result>;
}

export function readsEntities(reader: Reader): reader is EntityReader {
  return 'write' in reader;
}

export interface WritePlan {
  /** The columns that a refusal may name. */
  readonly visible: readonly Column[];
  /** The relation columns that the write may set. */
  readonly choosing?: readonly Column[];
  /** What a row must still match once it is locked. */
  readonly matching?: Condition;
  /** It has many batches. So it waits for a busy row instead of starting again, and unlike updates share statements. */
  readonly isLong?: boolean;
}

/** An entity that is being changed. */
export interface Draft {
  readonly entity: object;
  /** Absent for a new row. */
  readonly id?: string;
  /** In a shared table, a row has only the members of its own class. */
  has(member: Member): boolean;
}

/** The ids that a relation column gains and loses. */
export interface Relinking {
  readonly column: Column;
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

export interface RelationEditor {
  /** The related rows on offer. `where` is on the column's own field. */
  options(column: Column, query: OptionsQuery): Promise<Option[]>;
  /** Reads together the related rows that the next drafts will be given, and forgets earlier ones. */
  expect(column: Column, ids: readonly string[]): Promise<void>;
  isOnOffer(column: Column, ids: readonly string[]): Promise<boolean>;
  /** The related entities, for an action's input. */
  load(column: Column, ids: readonly string[]): Promise<object[]>;
  /** The table's other rows that a one-to-many list changes: those it takes a child from, and children of its own kind. */
  otherRowsChanged(relinking: Relinking): Promise<string[]>;
  /** For a tree's parent: whether the row would be moved under itself. */
  closesLoop(draft: Draft, relinking: Relinking): Promise<boolean>;
  relink(draft: Draft, relinking: Relinking): Promise<void>;
  /** Makes each foreign key and its relation agree. */
  align(draft: Draft): Promise<void>;
  /** What a column of one value will hold once the draft is saved, also where it has only the key of a related row. */
  valueAt(draft: Draft, column: Column): Promise<unknown>;
  /** Sets the relation to the row that its foreign key now names. Gives `false` if that row is not on offer. */
  followKey(draft: Draft, column: Column): Promise<boolean>;
}

/** One transaction's access to a table's rows. Each step takes many rows at once, and answers in their order. */
export interface Writer {
  /** For hooks. */
  readonly manager: DataTableWriteContext['manager'];
  readonly relations: RelationEditor;
  /** Code of the app's besides the table's hooks may depend on the earlier rows being saved. */
  readonly needsTurns: boolean;
  /** Locks the rows until the commit, then reads those that are in scope. Call it before any hook can write. */
  lock(ids: readonly string[], selection: Selection): Promise<(SourceRow | undefined)[]>;
  /** The rows that are in scope. */
  find(ids: readonly string[], selection: Selection): Promise<(SourceRow | undefined)[]>;
  /** The ids of rows in scope, unlocked. */
  matching(condition: Condition, limit: number): Promise<string[]>;
  /** A row that is locked already, as this transaction has left it. */
  reread(id: string, selection: Selection): Promise<SourceRow | undefined>;
  drafts(locked: readonly SourceRow[]): Promise<Draft[]>;
  blankDraft(): Draft;
  /** Whether something has been written since the draft was made that it, or a row related to it, would show. */
  isStale(draft: Draft): boolean;
  setValue(draft: Draft, column: Column, value: CellValue): void;
  /** Writes what has changed, and gives the rows' ids. */
  save(drafts: readonly Draft[]): Promise<string[]>;
  /** For saved drafts that no hook has seen. */
  release(drafts: readonly Draft[]): void;
  /** For each draft, the refusal that saving it after all earlier ones would get from a unique constraint. */
  foreseeDuplicates(drafts: readonly Draft[]): Promise<(Error | undefined)[]>;
  /** If `work` fails, only its own writes are undone. */
  attempt<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Softly, if the entity has a delete date. */
  remove(drafts: readonly Draft[]): Promise<void>;
  restore(drafts: readonly Draft[]): Promise<void>;
  purge(drafts: readonly Draft[]): Promise<void>;
}

/** What a source knows of the request that it is opened for. */
export interface Visit {
  readonly timings: Timing[];
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
  /** It is about the soft-deleted rows in scope, instead of the others. */
  readonly trashed?: boolean;
}

export interface Source {
  open(hooks: DataTableHooks, context: DataTableContext, visit: Visit): Promise<Reader>;
  forgetCounts?(): void;
}
