// A key may be a function that gives SQL. That is evaluated before the insert, since later statements need the value.
import { propertyOf, setProperty } from '../../../definition/properties.js';
import { fromStored } from '../../../support/typeorm-internals.js';
import { selectList, Sql } from '../sql/sql.js';
import type { Statements } from './statements.js';
import type { TrackedRow } from './tracked-row.js';

export function hasKeyExpression({ entity, metadata }: TrackedRow): boolean {
  return metadata.primaryColumns.some((column) => typeof propertyOf(entity, column) === 'function');
}

export async function evaluateKey({ database, session }: Statements, { entity, metadata }: TrackedRow): Promise<void> {
  for (const column of metadata.primaryColumns) {
    const value = propertyOf(entity, column);
    if (typeof value !== 'function') continue;
    const expression = (value as () => string)();
    // Only an insert can work out `DEFAULT`, which is what it does for a missing value.
    const [raw] = /^\s*DEFAULT\s*$/i.test(expression)
      ? []
      : await new Sql(database).run(session, `SELECT ${selectList([`(${expression})`])}`);
    setProperty(entity, column, raw && fromStored(column, raw.c0));
  }
}
