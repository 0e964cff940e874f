import { createHash } from 'node:crypto';
import type { EntitySchema } from '../definition/entity-schema.js';
import { propertyOf } from '../definition/properties.js';
import { cellText } from '../source/cell-value.js';
import type { SourceRow } from '../source/source.js';
import type { CellValue } from '../wire/values.js';
import { formValue } from './input-text.js';
import type { EntityInput } from './inputs.js';

function valuesOf(inputs: readonly EntityInput[], row: SourceRow): CellValue[] {
  return inputs
    .filter((input) => input.editable && !input.column.options.writeOnly)
    .map((input) => {
      const { lines, column } = input;
      return lines
        ? row.lines![column.key]!.map((line) => [line.id, ...valuesOf(lines.inputs, line)])
        : formValue(input, row.values[column.key]);
    });
}

/**
 * Makes a digest of what the form could overwrite, and of the version column if there is one. A save writes only the fields
 * that it changes, so no other column can lose an update; and a digest of hidden columns could be used to guess them.
 */
export function versionOf(schema: EntitySchema, inputs: readonly EntityInput[], row: SourceRow): string {
  const { versionColumn } = schema.metadata;
  // The counter would tell when a hidden value has changed.
  const counter =
    versionColumn && !row.verdict?.hidden.size
      ? ((propertyOf(row.entity!, versionColumn) ?? null) as number | null)
      : null;
  return createHash('sha256')
    .update(cellText([row.id, counter, ...valuesOf(inputs, row)]))
    .digest('base64url')
    .slice(0, 22);
}
