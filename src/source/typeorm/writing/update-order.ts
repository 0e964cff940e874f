// A statement that updates many rows takes them in any order, and each of them once.
import type { EntityMetadata } from 'typeorm';
import type { EntityColumn } from '../../../definition/storage.js';
import { remembering } from '../../../support/objects.js';
import { identityOf, referenceTo, type Values } from './keys.js';
import type { Baseline } from './tracked-row.js';

interface RowUpdate {
  readonly address: Baseline;
  readonly values: Values;
}

export const uniqueColumnsOf = remembering(
  ({ uniques, indices }: EntityMetadata) =>
    new Set([...uniques, ...indices.filter(({ isUnique }) => isUnique)].flatMap(({ columns }) => columns)),
);

function storedValue({ columns, relations }: Baseline, column: EntityColumn): unknown {
  const [target] = (column.relationMetadata && relations.get(column.relationMetadata)?.values()) ?? [];
  return columns.get(column)?.value ?? (target ? referenceTo(target, [column]).get(column) : undefined);
}

function passesOn(updates: readonly RowUpdate[], column: EntityColumn): boolean {
  // A collation may ignore case.
  const nameOf = (value: unknown): string => identityOf(new Map([[column, value]])).toLowerCase();
  const freed = new Set<string>();
  for (const { address, values } of updates.filter((update) => update.values.has(column))) {
    if (freed.has(nameOf(values.get(column)))) return true;
    const stored = storedValue(address, column);
    if (stored !== undefined) freed.add(nameOf(stored));
  }
  return false;
}

/** Order matters if a row comes twice, or takes a unique value that an earlier one gives up. */
export function dependOnOrder(metadata: EntityMetadata, updates: readonly RowUpdate[]): boolean {
  const rows = new Set(updates.map(({ address }) => address.id ?? identityOf(address.key)));
  return rows.size < updates.length || [...uniqueColumnsOf(metadata)].some((column) => passesOn(updates, column));
}
