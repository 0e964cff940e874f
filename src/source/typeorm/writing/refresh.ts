import { setProperty } from '../../../definition/properties.js';
import type { EntityColumn } from '../../../definition/storage.js';
import type { Values } from './keys.js';
import type { Statements } from './statements.js';
import { columnsOf, type TrackedRow } from './tracked-row.js';

export interface Written {
  readonly row: TrackedRow;
  /** These are the values that the statement set. A function among them stands for SQL. */
  readonly values: Values;
}

/** Reads back the defaults, versions and other values that the database has computed. The rows are of one class. */
export async function refresh(statements: Statements, written: readonly Written[], inserted = false): Promise<void> {
  const { metadata } = written[0]!.row;
  const isWorkedOut = (column: EntityColumn, { values }: Written): boolean => {
    if (column.isPrimary) return false;
    if (typeof values.get(column) === 'function') return true;
    if (column.asExpression || column.isVersion || column.isUpdateDate) return column.isSelect;
    const filled = column.default !== undefined || column.isCreateDate || column.isGenerated;
    return inserted && filled && !(values.has(column) && column.isInsert);
  };
  const columns = columnsOf(metadata).filter((column) => written.some((one) => isWorkedOut(column, one)));
  const addresses = written.map(({ row }) => row.baseline!);
  const found = columns.length > 0 ? await statements.read(metadata, addresses, columns) : [];
  written.forEach((one, index) => {
    const values: Values = new Map([...(found[index] ?? [])].filter(([column]) => isWorkedOut(column, one)));
    for (const column of inserted ? columnsOf(metadata) : []) {
      if (column.isNullable && !one.values.has(column) && !values.has(column)) values.set(column, null);
    }
    for (const [column, value] of values) setProperty(one.row.entity, column, value);
    if (values.size > 0) one.row.noteStored(values);
  });
}
