// Puts what the database has refused into words for the client. The database's own message never leaves the server.
import type { Column } from '../../definition/definition.js';
import type { EntityField } from '../../definition/entity-schema.js';
import type { EntityColumn } from '../../definition/storage.js';
import { badRequest, RequestError } from '../../support/errors.js';
import { coded, type Message } from '../../support/message.js';
import { type Dictionary, isDictionary } from '../../support/objects.js';
import { attemptBehind, type AttemptedRow } from '../attempted-row.js';
import { type Access, inLane } from './access.js';
import type { DriverError, Failure, Query } from './dialects/dialect.js';
import { isHeldInTrash, refusedColumns } from './refusals/refused-columns.js';

export function driverError(error: unknown): DriverError | undefined {
  if (!isDictionary(error) || !('driverError' in error)) return undefined;
  return { ...(error.driverError as object), message: String(error.message) };
}

export function failureOf({ sql }: Access, error: unknown): Failure | undefined {
  const cause = driverError(error);
  return cause && sql.dialect.classify(cause);
}

export function explainRead(access: Access, error: unknown): unknown {
  const failure = failureOf(access, error);
  if (failure === 'too-costly') {
    const refusal = new RequestError(503, coded('tooCostly'));
    return withHint(refusal, access, driverError(error)!.message);
  }
  return failure === 'bad-value' ? badRequest(coded('unfitValue')) : error;
}

/** Finds the columns among the entity's own constraints, which spares a look into the catalog. */
function declaredConflict({ schema: { metadata } }: Access, message: string): EntityColumn[] {
  const names: string[] = message.match(/[\w.]+/g) ?? [];
  const named = (name: string | undefined): boolean => names.some((word) => word === name || word.endsWith(`.${name}`));
  const constrained = [...metadata.uniques, ...metadata.indices].filter(({ name }) => named(name));
  return [
    ...constrained.flatMap((constraint) => constraint.columns),
    ...metadata.columns.filter((column) => names.includes(`${metadata.tableName}.${column.databaseName}`)),
  ];
}

function columnsStoring(involved: ReadonlySet<object>, columns: readonly Column[]): Column[] {
  return columns.filter((column) => {
    const { hops = [], column: own } =
      ((column.relatedKey?.[0] ?? column.stored ?? column.field) as EntityField | undefined) ?? {};
    const stored = hops.length === 0 ? [own] : column.relatedKey && hops.length === 1 ? hops[0]!.joinColumns : [];
    return stored.some((candidate) => candidate && involved.has(candidate));
  });
}

/** Makes a refusal with a message at each of the columns, or gives `undefined` if there is none. */
function about(
  columns: readonly Column[],
  status: number,
  say: (fields: string[]) => Message,
): RequestError | undefined {
  if (columns.length === 0) return undefined;
  const message = say(columns.map((column) => column.title));
  return new RequestError(status, message, Object.fromEntries(columns.map((column) => [column.key, [message]])));
}

export function duplicate(columns: readonly Column[]): RequestError {
  return (
    about(columns, 409, (fields) => coded('duplicate', { fields })) ?? new RequestError(409, coded('duplicateRow'))
  );
}

/** Refuses a row that repeats a unique value in the `involved` columns. The message names only `visible` ones. */
export async function explainDuplicate(
  access: Access,
  attempted: AttemptedRow | undefined,
  involved: readonly EntityColumn[],
  visible: readonly Column[],
): Promise<RequestError> {
  const columns = columnsStoring(new Set(involved), visible);
  if (!(await isHeldInTrash(access, attempted, involved).catch(() => false))) return duplicate(columns);
  return about(columns, 409, (fields) => coded('trashed', { fields })) ?? new RequestError(409, coded('trashedRow'));
}

function withHint(refusal: RequestError, { table }: Access, hint: string): RequestError {
  return Object.assign(refusal, { hint: `Table "${table.name}": ${hint}` });
}

/** `columns` are those that the caller may know about. */
export async function explainWrite(given: Access, error: unknown, columns: readonly Column[]): Promise<unknown> {
  if (isDictionary(error) && error.name === 'NestedSetMultipleRootError') {
    return new RequestError(409, coded('secondRoot'));
  }
  const cause = driverError(error);
  if (!cause) return error;
  // An import's transaction is still open, and has no other connection.
  const access = given.session.terms ? inLane(given, 'row') : given;
  const { dialect } = access.sql;
  const query: Query = (text) => access.session.use((manager) => manager.query(text));
  const failure = dialect.classify(cause) ?? ((await dialect.isRaisedByTrigger(cause, query)) ? 'trigger' : undefined);
  const deleting = /^\s*DELETE\b/i.test(String((error as Dictionary).query));
  const refused = (): Promise<EntityColumn[]> => refusedColumns(access, error as Dictionary, cause, failure!);
  const refusedFields = async (): Promise<Column[]> => columnsStoring(new Set(await refused()), columns);
  // A foreign key that sets null where null is not allowed forbids the delete in effect.
  switch (deleting && (failure === 'not-null' || failure === 'check') ? 'foreign-key' : failure) {
    case 'unique': {
      const declared = declaredConflict(access, cause.message);
      const involved = declared.length > 0 ? declared : await refused();
      return explainDuplicate(access, attemptBehind(error as object), involved, columns);
    }
    case 'foreign-key':
      return (
        about(await refusedFields(), 409, (fields) => coded('dangling', { fields })) ??
        new RequestError(409, coded('referredTo'))
      );
    case 'conflict':
    case 'busy':
      return new RequestError(409, coded('busy'));
    case 'not-null': {
      const refusal =
        about((await refusedFields()).slice(0, 1), 422, ([title]) => coded('required', { field: title! })) ??
        new RequestError(422, coded('missingValue'), {});
      return withHint(refusal, access, `${cause.message}. Give it a column or a default, or set it in beforeSave().`);
    }
    case 'check':
    case 'bad-value':
      return (
        about(await refusedFields(), 422, (fields) => coded('refusedFields', { fields })) ??
        new RequestError(422, coded('refusedValue'), {})
      );
    case 'trigger': {
      const refusal = new RequestError(deleting ? 409 : 422, coded('refusedByTrigger'), {});
      return withHint(refusal, access, `a trigger refused a write: ${cause.message}`);
    }
    case 'denied':
      return withHint(new RequestError(403, coded('refusedChange')), access, cause.message);
    default:
      return error;
  }
}
