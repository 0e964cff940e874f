import type { EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { Awaitable } from '../support/objects.js';
import type { CellValue } from '../wire/values.js';

/** Tables read this part of an Express or Fastify request. */
export interface DataTableRequest {
  readonly method?: string;
  readonly url?: string;
  readonly originalUrl?: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body?: unknown;
  readonly params?: unknown;
  readonly user?: unknown;
}

/** Says who is asking, and how. It also has the keys that are passed to `DataTablesService.handle` as `extra`. */
export interface DataTableContext<User = unknown> {
  readonly request: DataTableRequest;
  /** This is `request.user`, as your guard set it. */
  readonly user: User;
  /** Holds the request's other parameters, always as text. A repeated one is joined with commas. */
  readonly params: Readonly<Record<string, string | undefined>>;
  readonly locale: string;
  readonly timeZone: string;
  readonly [extra: string]: unknown;
}

/** Hooks get this context inside a write. */
export interface DataTableWriteContext<User = unknown> extends DataTableContext<User> {
  /** This manager runs in the write's transaction. */
  readonly manager: EntityManager;
}

/** `beforeSave` and `afterSave` get this context. */
export interface DataTableSaveContext<User = unknown> extends DataTableWriteContext<User> {
  /** Holds the fields that the request changes, by column key. Values are as in a row, and a relation is its id. */
  readonly changes: Readonly<Record<string, { readonly from: CellValue; readonly to: CellValue }>>;
  /** Lists the keys of the write-only fields that the request sets, which `changes` leaves out. */
  readonly writeOnlyKeys: readonly string[];
}

/** A custom action's handler gets this context. */
export interface DataTableActionContext<
  Input = Record<string, unknown>,
  User = unknown,
> extends DataTableWriteContext<User> {
  /** Holds the checked values that `withInput` asked for. A relation is its entity. */
  readonly input: Input;
}

// Callback types are declared as methods, which lets a callback name its own `User`, row or entity type.

/** A function that narrows a query returns nothing, the query, or `false` for no rows. It never returns a condition. */
export type Narrowed<Entity extends ObjectLiteral> = Awaitable<void | boolean | SelectQueryBuilder<Entity>>;

/** Narrows `query` in place. Its root alias is `query.alias`. */
export type Narrowing<Entity extends ObjectLiteral = ObjectLiteral> = {
  narrow(query: SelectQueryBuilder<Entity>, context: DataTableContext): Narrowed<Entity>;
}['narrow'];

/** Says whether this caller may know that a column, an action, a filter or a view exists. */
export type Permission = { allows(context: DataTableContext): boolean | Promise<boolean> }['allows'];

/** Words on the screen are fixed text, or a function that makes them for each request, say in `context.locale`. */
export type Words = string | { say(context: DataTableContext): string }['say'];

export function inWords<Given extends Words | undefined | true>(
  words: Given,
  context: DataTableContext,
): Exclude<Given, Words> | (Given extends Words ? string : never) {
  return (typeof words === 'function' ? String(words(context)) : words) as never;
}
