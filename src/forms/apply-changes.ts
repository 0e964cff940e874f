import type { Column } from '../definition/definition.js';
import { cellText } from '../source/cell-value.js';
import type { SourceRow } from '../source/source.js';
import type { Draft } from '../source/typeorm/draft.js';
import type { EntityWriter } from '../source/typeorm/entity-writer.js';
import type { CellValue } from '../wire/values.js';
import { formValue } from './input-text.js';
import type { Input } from './inputs.js';
import type { Changes } from './read-changes.js';

function notOnOffer({ title }: Column): string[] {
  return [`${title} must be among the choices on offer.`];
}

/** TypeORM would delete, or fail to detach, a child whose parent is mandatory. */
function strandsChildren({ relation }: Input): boolean {
  const inverse = relation!.isOneToMany ? relation!.inverseRelation! : undefined;
  if (!inverse || inverse.orphanedRowAction === 'delete' || inverse.orphanedRowAction === 'soft-delete') return false;
  return inverse.orphanedRowAction === 'disable' || inverse.joinColumns.some((column) => !column.isNullable);
}

/** Adds what it refuses to the changes' `errors`. */
export async function applyChanges(
  writer: EntityWriter,
  draft: Draft,
  { values, errors }: Changes,
  row?: SourceRow,
): Promise<void> {
  const idsOf = (value: CellValue): string[] => [value ?? []].flat().map(cellText);
  for (const [input, value] of values) {
    const { column } = input;
    if (!input.relation) {
      writer.setValue(draft, column, value);
      continue;
    }
    const [before, after] = [idsOf(formValue(input, row?.values[column.key])), idsOf(value)];
    if (strandsChildren(input) && before.some((id) => !after.includes(id))) {
      errors[column.key] = [`${column.title} cannot lose an entry: delete it, or move it to another row.`];
    } else if (!(await writer.setRelated(draft, column, before, after))) {
      errors[column.key] = notOnOffer(column);
    }
  }
  draft.align();
  for (const { column, chosenBy } of values.keys()) {
    if (chosenBy && !(await writer.pointsToOffer(draft, chosenBy))) errors[column.key] = notOnOffer(column);
  }
}
