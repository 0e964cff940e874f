import type { DataTableContext, DataTableWriteContext } from '../declare/context.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { Column } from '../definition/definition.js';
import type { Member } from '../definition/properties.js';
import type { Lookup } from '../definition/resolve-reactions.js';
import type { Periods } from '../query/periods.js';
import type { Condition, DataTableQuery, Direction } from '../query/query.js';
import type { CellValue, Option } from '../wire/values.js';

/** Holds what `readableIf` and `writableIf` have decided for one row, as column keys. */
export interface Verdict {
  readonly hidden: ReadonlySet<string>;
  /** These cannot be changed. The hidden ones are among them. */
  readonly locked: ReadonlySet<string>;
}

export interface SourceRow {
  readonly id: string;
  /** Holds the values by column key. They are typed as on the wire, but neither escaped nor sanitized. */
  readonly values: Record<string, CellValue>;
  /** This is present if the selection asked for entities. */
  entity?: object;
  /** Holds the lines that the selection asked for, by their column's key. */
  lines?: Record<string, SourceRow[]>;
  /** A row with its entity has this if a column has a rule. Its hidden values are `null` then. */
  verdict?: Verdict;
}

export interface Selection {
  readonly columns: readonly Column[];
  /** Loading entities costs a further statement, so it is done only for hooks that take one. */
  readonly entities: boolean;
  /** The lines of these columns are wanted too, with the cells of their own `columns`. */
  readonly lines?: readonly { readonly column: Column; readonly columns: readonly Column[] }[];
}

/** A position is a row's sort values, written in the source's own way. */
export type Position = readonly (string | null)[];

export interface CountsQuery extends Pick<DataTableQuery, 'where' | 'search'> {
  /** The totals of these columns are wanted. */
  readonly summarized?: readonly Column[];
  /** Leaves out both counts, or the unfiltered one, where they cost anything. */
  readonly counts?: 'later' | 'filtered';
}

export interface PageQuery extends DataTableQuery, CountsQuery {
  /** The caller may know the filtered count already, by which a far page is read from the end. */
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
  /** Says which counts are only lower bounds. */
  readonly atLeast?: { readonly total: boolean; readonly filtered: boolean };
}

export interface Page extends Counts {
  readonly rows: SourceRow[];
  readonly edges?: { readonly first: Position; readonly last: Position };
  /** After a seek, this says whether more rows follow in its direction. */
  readonly more?: boolean;
}

/** Says which rows are wanted, and in which order. */
export type Matching = Omit<DataTableQuery, 'offset' | 'limit'>;

export interface Batches {
  readonly count: number;
  readonly batches: AsyncGenerator<SourceRow[]>;
}

export type OptionsQuery = Pick<DataTableQuery, 'where' | 'offset' | 'limit'>;

export interface OffersQuery extends OptionsQuery {
  /** Each lookup must give one of its values, or nothing where it has none. */
  readonly fitting?: readonly { readonly lookup: Lookup; readonly values: readonly string[] }[];
  readonly ids?: readonly string[];
}

/** Reads what a form needs to know beyond its own row. */
export interface FormReader {
  /** Gives the related rows that a form may choose from. */
  offered(column: Column, query: OffersQuery): Promise<Option[]>;
  /** Gives the looked-up values by id. It checks no offer, so the ids must come from one. */
  lookUp(lookup: Lookup, ids: readonly string[]): Promise<ReadonlyMap<string, CellValue>>;
  blankEntity(): object;
}

export interface GroupsQuery extends OptionsQuery, Pick<CountsQuery, 'summarized'> {
  readonly direction: Direction;
  /** With these, a group's value is the id of a period. */
  readonly periods?: Periods;
}

export interface Group {
  /** The value is typed as in a row, and is `null` for the rows without one. */
  readonly value: CellValue;
  readonly count: number;
  readonly summary: Record<string, CellValue>;
}

/** Reads a table's rows for one caller, with the scope already applied. */
export interface Reader {
  page(query: PageQuery, selection: Selection): Promise<Page>;
  counts(query: CountsQuery): Promise<Counts>;
  /** Gives the same rows as `page`, without the counts. */
  rows(query: DataTableQuery, selection: Selection): Promise<SourceRow[]>;
  /** Gives every matching row, a few at a time. */
  everything(query: Matching, selection: Selection, signal: AbortSignal): Promise<Batches>;
  /** Gives the column's distinct values among the rows in scope. `where` is on the column's own field. */
  distinct(column: Column, query: OptionsQuery): Promise<Option[]>;
}

/** Reads a table whose rows are entities, and can therefore write them too. */
export interface EntityReader extends Reader, FormReader {
  /** Gives the row, if it is in scope. This and the next read from the primary, since a write may follow. */
  find(id: string, selection: Selection): Promise<SourceRow | undefined>;
  /** Gives a new row's entity the related rows that it names by their keys. */
  loadRelations(entity: object): Promise<void>;
  /** Gives a reader for which only the matching rows are in scope. */
  within(condition: Condition): Promise<EntityReader>;
  matchingIds(condition: Condition, except: readonly string[], limit: number): Promise<string[]>;
  /** Finds who holds these entries of a one-to-many column, by the entry's id. A row out of scope is `null`. */
  holders(column: Column, ids: readonly string[]): Promise<ReadonlyMap<string, string | null>>;
  /** Reads for the form of one line of this column. */
  linesOf(column: Column): FormReader;
  /** Groups the matching rows by this column's value, in its order, with the rows without a value last. */
  groups(column: Column, query: GroupsQuery): Promise<Group[]>;
  /** Runs `work` in one transaction, which any error rolls back. It may start again while a row that it locks is busy. */
  write<Result>(plan: WritePlan, work: (writer: Writer) => Promise<Result>): Promise<Result>;
}

export function readsEntities(reader: Reader): reader is EntityReader {
  return 'write' in reader;
}

export interface FormPlan {
  /** A refusal may name only these columns. */
  readonly visible: readonly Column[];
  /** The write may set these relation columns. */
  readonly choosing?: readonly Column[];
}

export interface WritePlan extends FormPlan {
  /** The write may change the lines of these columns. */
  readonly lines?: ReadonlyMap<Column, FormPlan>;
  /** A row must still match this once it is locked. */
  readonly matching?: Condition;
  /** An import has many batches. It waits for a busy row instead of starting again, and merges its updates. */
  readonly isLong?: boolean;
  /** Rows that are saved together share a statement even if they get different values. */
  readonly sharesStatements?: boolean;
  /** An import that may create rows takes turns with others. */
  readonly turn?: ImportTurn;
}

export interface ImportTurn {
  /** The file can create rows that another import would look for by key, so it waits for such imports. */
  readonly hasKeys: boolean;
  /** This is the digest of a file with keyless rows. Waiting would still double them, so its twin is refused. */
  readonly keylessFile?: string;
}

/** A draft is an entity that a write is changing, and has yet to save. */
export interface Draft {
  readonly entity: object;
  /** A new row has no id yet. */
  readonly id?: string;
  /** In a shared table, a row has only the members of its own class. */
  has(member: Member): boolean;
}

/** Lists the ids that a relation column gains and loses. */
export interface Relinking {
  readonly column: Column;
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

export interface RelationEditor {
  /** Gives the related rows on offer. `where` is on the column's own field. */
  options(column: Column, query: OptionsQuery): Promise<Option[]>;
  /** Reads together the related rows that the next drafts will be given, and forgets earlier ones. */
  expect(column: Column, ids: readonly string[]): Promise<void>;
  isOnOffer(column: Column, ids: readonly string[]): Promise<boolean>;
  /** Gives the values that a lookup finds on these rows of the picker, by id. */
  lookUp(picker: Column, lookup: Lookup, ids: readonly string[]): Promise<ReadonlyMap<string, CellValue>>;
  /** Loads the related entities, for an action's input. */
  load(column: Column, ids: readonly string[]): Promise<object[]>;
  /** Gives the other rows that a one-to-many list changes: those that lose a child, and children in the same table. */
  otherRowsChanged(relinking: Relinking): Promise<string[]>;
  /** Tells whether this new parent would put a tree's row under itself. */
  closesLoop(draft: Draft, relinking: Relinking): Promise<boolean>;
  relink(draft: Draft, relinking: Relinking): Promise<void>;
  /** Loads what the draft lacks of the table's `relations`. A blank one gets every row that it names by a key. */
  loadRelations(draft: Draft, isBlank?: boolean): Promise<void>;
  /** Makes each foreign key and its relation agree. */
  align(draft: Draft): Promise<void>;
  /** Gives what a column will hold once the draft is saved, even if the draft has only the key of a related row. */
  valueAt(draft: Draft, column: Column): Promise<unknown>;
  /** Sets the relation to the row that its foreign key now names. Gives `false` if that row is not on offer. */
  followKey(draft: Draft, column: Column): Promise<boolean>;
}

/** Makes and fills in the drafts of one kind of row. */
export interface DraftEditor {
  readonly relations: RelationEditor;
  blankDraft(): Draft;
  setValue(draft: Draft, column: Column, value: CellValue): void;
}

export interface PlacedLine {
  readonly draft: Draft;
  /** The keys of the line's errors start with this, such as `lines.1`. */
  readonly path: string;
}

/** Changes the lines of one column. They are written when their parent is saved. */
export interface LineEditor extends DraftEditor {
  /** Gives the drafts of the parent's stored lines, by id. */
  drafts(parent: Draft, stored: readonly SourceRow[]): ReadonlyMap<string, Draft>;
  /** Makes these the parent's lines, and has the save delete the `dropped` ones. */
  replace(parent: Draft, lines: readonly PlacedLine[], dropped: readonly Draft[]): void;
}

/** Watches the work on rows that take turns. */
export interface Turns {
  /** This changes with each statement that may have changed more than the row whose turn it is. */
  readonly revision: number;
  begin(row: SourceRow): void;
}

/** Writes a table's rows in one transaction. Each step takes many rows at once, and answers in their order. */
export interface Writer extends DraftEditor {
  /** Hooks get this manager. */
  readonly manager: DataTableWriteContext['manager'];
  /** Rows must be saved one at a time, because a subscriber, a listener or an offer can see the earlier ones. */
  readonly savesOneByOne: boolean;
  /** Locks the rows until the commit, then reads those that are in scope. Call it before any hook can write. */
  lock(ids: readonly string[], selection: Selection): Promise<(SourceRow | undefined)[]>;
  /** Reads the rows that are in scope, without locking them. */
  find(ids: readonly string[], selection: Selection): Promise<(SourceRow | undefined)[]>;
  /** Gives the ids of the matching rows in scope, without locking them. */
  matching(condition: Condition, limit: number): Promise<string[]>;
  /** Reads a row that is locked already, as this transaction has left it. */
  reread(id: string, selection: Selection): Promise<SourceRow | undefined>;
  /** Gives nothing if the update of one row might change another's entity, its place in the scope, or these cells. */
  watchTurns(columns: readonly Column[]): Promise<Turns | undefined>;
  drafts(locked: readonly SourceRow[]): Promise<Draft[]>;
  linesOf(column: Column): LineEditor;
  /** Tells whether a statement may have changed the draft's row, or a related one, since the draft was made. */
  isStale(draft: Draft): boolean;
  /** Writes what has changed, and gives the rows' ids. */
  save(drafts: readonly Draft[]): Promise<string[]>;
  /** Frees the memory of saved drafts. No hook may have seen them. */
  release(drafts: readonly Draft[]): void;
  /** Gives the refusal that a unique constraint would give each draft, if all earlier ones were saved. */
  foreseeDuplicates(drafts: readonly Draft[]): Promise<(Error | undefined)[]>;
  /** If `work` fails, only its own writes are undone. */
  attempt<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Deletes the rows, and softly if the entity has a delete date. */
  remove(drafts: readonly Draft[]): Promise<void>;
  restore(drafts: readonly Draft[]): Promise<void>;
  purge(drafts: readonly Draft[]): Promise<void>;
}

/** Holds what a source knows of the request that it is opened for. */
export interface Visit {
  readonly timings: Timing[];
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
  /** The request is for the soft-deleted rows in scope, instead of the live ones. */
  readonly trashed?: boolean;
}

export interface Source {
  open(hooks: DataTableHooks, context: DataTableContext, visit: Visit): Promise<Reader>;
  forgetCounts?(): void;
}
