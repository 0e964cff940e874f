// Decorators only record. The keys are strings so that the ESM and CommonJS builds read each other's records.
import 'reflect-metadata';
import type { EntityTarget, ObjectLiteral } from 'typeorm';
import type { AnyColumnOptions, ColumnDeclaration } from './column-options.js';
import type { DataTableOptions } from './options.js';

const TABLE = 'nestjs-datatables:table';
const COLUMNS = 'nestjs-datatables:columns';
const RESTRICTIONS = [
  'permission',
  'readOnly',
  'hideWhenUpdating',
  'hideWhenCreating',
  'formOnly',
  'writeOnly',
  'readableIf',
  'writableIf',
] as const;

export interface TableDeclaration {
  readonly name: string;
  readonly entity?: EntityTarget<ObjectLiteral>;
  readonly options: DataTableOptions;
}

export function recordTable(tableClass: object, table: TableDeclaration): void {
  Reflect.defineMetadata(TABLE, table, tableClass);
}

export function declaredTable(tableClass: object): TableDeclaration | undefined {
  return Reflect.getOwnMetadata(TABLE, tableClass) as TableDeclaration | undefined;
}

/** An inherited column that is declared again keeps its place, and its restrictions unless it names them. */
export function recordColumn(tableClass: object, column: ColumnDeclaration): void {
  const columns = new Map(declaredColumns(tableClass).map((existing) => [existing.key, existing]));
  const earlier = columns.get(column.key)?.options ?? {};
  const kept = Object.fromEntries(RESTRICTIONS.map((name) => [name, earlier[name]]));
  const secret = column.options.input === 'password' && { writeOnly: kept.writeOnly ?? true };
  columns.set(column.key, { ...column, options: { ...kept, ...secret, ...column.options } as AnyColumnOptions });
  Reflect.defineMetadata(COLUMNS, [...columns.values()], tableClass);
}

export function declaredColumns(tableClass: object): readonly ColumnDeclaration[] {
  return (Reflect.getMetadata(COLUMNS, tableClass) as ColumnDeclaration[] | undefined) ?? [];
}
