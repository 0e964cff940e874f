// Reads the cells of rows whose ids are known: one statement, and one more for each to-many column.
import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { Lookup } from '../../../definition/resolve-reactions.js';
import { minorDigits } from '../../../support/currencies.js';
import { withScale } from '../../../support/decimal.js';
import { once } from '../../../support/memoize.js';
import { chunks, type Dictionary } from '../../../support/objects.js';
import type { CellValue, Option } from '../../../wire/values.js';
import { cellText, relatedOption } from '../../cell-value.js';
import type { Selection, SourceRow } from '../../source.js';
import type { Access, KeyedAccess } from '../access.js';
import { cellFromDriver } from '../driver-cell.js';
import type { Session } from '../session.js';
import { Joins } from '../sql/joins.js';
import { exactOperand } from '../sql/operand.js';
import { rowOperand } from '../sql/order.js';
import { RowKey } from '../sql/row-key.js';
import { allOf, ROOT, selectList, type Step, whereClause } from '../sql/sql.js';
import { lineAccess, selectLineIds } from './line-access.js';
import { hookPaths, loadEntities } from './load-entities.js';

// Keeps a statement under SQLite's limit on parameters.
const IDS_PER_STATEMENT = 5000;

/** These rows, by id, have their single cells already. */
type ReadRows = ReadonlyMap<string, SourceRow>;

/** Builds a select list that starts with the row's key, and grows as cells are asked for. */
export class Projection {
  readonly joins: Joins;
  private readonly selected: string[];

  constructor(private readonly access: Pick<Access, 'sql' | 'schema' | 'key'>) {
    this.joins = new Joins(access.sql, ROOT);
    this.selected = access.key.selected(ROOT);
  }

  cell({ field, relatedKey, stored, currency }: Column): (raw: Dictionary) => CellValue {
    if (!field) return () => null;
    const value = this.value(field as EntityField);
    if (stored && currency) {
      const code = this.value(currency.field as EntityField);
      return (raw) => (value(raw) === null ? null : withScale(cellText(value(raw)), minorDigits(code(raw))));
    }
    const key = relatedKey?.map((part) => this.value(part as EntityField));
    return key
      ? (raw) =>
          relatedOption(
            key.map((part) => part(raw)),
            value(raw),
          )
      : value;
  }

  /** Gives the function that makes a row of each result. Its to-many cells are still empty. */
  rowOf(columns: readonly Column[]): (raw: Dictionary) => SourceRow {
    const cells = columns.map((column) => ({
      key: column.key,
      read: column.field?.many ? () => [] : this.cell(column),
    }));
    return (raw) => {
      const values: SourceRow['values'] = {};
      for (const { key, read } of cells) values[key] = read(raw);
      return { id: this.access.key.idOf(raw), values };
    };
  }

  selectList(): string {
    return selectList(this.selected);
  }

  run(session: Session, where: string, order = ''): Promise<Dictionary[]> {
    const { sql, schema } = this.access;
    const from = sql.table(schema.metadata, ROOT) + this.joins.toString();
    return sql.run(session, `SELECT ${this.selectList()} FROM ${from}${whereClause(where)}${order}`);
  }

  private value(field: EntityField): (raw: Dictionary) => CellValue {
    const { sql, schema } = this.access;
    const name = `c${this.selected.push(exactOperand(sql, field, rowOperand(sql, schema, this.joins, field))) - 1}`;
    return (raw) => cellFromDriver(sql, field, raw[name]);
  }
}

async function loadSingles(access: Access, columns: readonly Column[], where: string): Promise<SourceRow[]> {
  const projection = new Projection(access);
  const rowOf = projection.rowOf(columns);
  return (await projection.run(access.session, where)).map(rowOf);
}

/** Reads each row's values of a to-many column, in the order of the related rows' keys. */
async function loadMany(access: Access, column: Column, where: string): Promise<Map<string, CellValue[]>> {
  const projection = new Projection(access);
  const { hops } = (column.relatedKey?.[0] ?? column.field) as EntityField;
  const alias = projection.joins.aliasOf(hops, 'INNER');
  const read = projection.cell(column);
  const order = hops
    .at(-1)!
    .inverseEntityMetadata.primaryColumns.map((key) => access.sql.column(alias, key.databaseName));

  const lists = new Map<string, CellValue[]>();
  for (const raw of await projection.run(access.session, where, ` ORDER BY ${order.join(', ')}`)) {
    const id = access.key.idOf(raw);
    const list = lists.get(id) ?? lists.set(id, []).get(id)!;
    const value = read(raw);
    // Two paths can lead to the same related row, and the order puts them side by side.
    const repeated = column.relatedKey && (list.at(-1) as Option | undefined)?.id === (value as Option).id;
    if (!repeated) list.push(...(column.field!.list ? [value ?? []].flat() : [value]));
  }
  return lists;
}

async function loadChunk(
  access: Access,
  ids: readonly string[],
  selection: Selection,
  read?: ReadRows,
): Promise<SourceRow[]> {
  const where = once(() => access.key.among(ROOT, ids));
  const lists = selection.columns.filter((column) => column.field?.many);
  const [rows, entities, ...values] = await Promise.all([
    read ? ids.map((id) => read.get(id)!) : loadSingles(access, selection.columns, where()),
    selection.entities ? loadEntities(access, ids, hookPaths(access)) : undefined,
    ...lists.map((column) => loadMany(access, column, where())),
  ]);
  for (const row of rows) {
    row.entity = entities?.get(row.id);
    lists.forEach((column, index) => (row.values[column.key] = values[index]!.get(row.id) ?? []));
    for (const { column, columns } of selection.lines ?? []) {
      const lineIds = await selectLineIds(access, column, row.id);
      (row.lines ??= {})[column.key] = await loadRows(lineAccess(access, column), lineIds, {
        columns,
        entities: false,
      });
    }
  }
  return rows.filter((row) => !entities || row.entity);
}

/** Keeps the order of `ids`. A row that was deleted in the meantime is left out. */
export async function loadRows(
  access: Access,
  ids: readonly string[],
  selection: Selection,
  read?: ReadRows,
): Promise<SourceRow[]> {
  const byId = new Map<string, SourceRow>();
  for (const chunk of chunks(ids, IDS_PER_STATEMENT)) {
    for (const row of await loadChunk(access, chunk, selection, read)) byId.set(row.id, row);
  }
  return ids.map((id) => byId.get(id)).filter((row) => row !== undefined);
}

/** Gives the looked-up value of each of these related rows, by id. */
export async function loadLookup(
  access: Access,
  { schema, column }: Lookup,
  ids: readonly string[],
): Promise<Map<string, CellValue>> {
  const related = { ...access, schema, key: new RowKey(access.sql, schema.key) };
  const rows = await loadRows(related, ids, { columns: [column], entities: false });
  return new Map(rows.map(({ id, values }) => [id, values[column.key]!]));
}

/** Selects the ids of the rows that `where` admits, as the database spells them. */
export async function selectIds(
  { sql, schema, key, session }: KeyedAccess,
  where: string,
  suffix = '',
  step: Step = 'rows',
): Promise<string[]> {
  const from = sql.table(schema.metadata, ROOT);
  const rows = await sql.run(
    session,
    `SELECT ${selectList(key.selected(ROOT))} FROM ${from}${whereClause(where)}${suffix}`,
    step,
  );
  return rows.map((raw) => key.idOf(raw));
}

/** Gives the row, if it is in scope. */
export async function findRow(access: Access, id: string, selection: Selection): Promise<SourceRow | undefined> {
  const ids = await selectIds(access, allOf([access.key.among(ROOT, [id]), access.scope]));
  return (await loadRows(access, ids, selection))[0];
}
