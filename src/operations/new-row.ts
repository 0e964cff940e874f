// Makes the entity that a new row starts as, before any value is posted for it.
import { setInitialValues } from '../definition/initial-values.js';
import { isPicker } from '../forms/inputs.js';
import { type Changes, isSame } from '../forms/read-changes.js';
import { heldValue } from '../forms/row-targets.js';
import type { Draft, EntityReader, Writer } from '../source/source.js';
import type { Call } from './call.js';

function isPrefilled({ table }: Call): boolean {
  return table.options.initialValues !== undefined || table.relations.length > 0;
}

/** This one is only looked at, by `can` and by the create form. */
export async function newEntity(call: Call, reader: EntityReader): Promise<object> {
  const entity = reader.blankEntity();
  await setInitialValues(call.table, call.context, entity);
  if (isPrefilled(call)) await reader.loadRelations(entity);
  return entity;
}

/** A related row that the new one starts with may be posted back, as a stored one may, even if it is not on offer. */
export function dropPresetChoices({ table }: Call, { values }: Changes, { entity }: Draft): void {
  if (!table.options.initialValues) return;
  for (const [input, value] of values)
    if (isPicker(input) && typeof value === 'string' && isSame(input, value, heldValue(input, entity)))
      values.delete(input);
}

export async function newDraft(call: Call, writer: Writer): Promise<Draft> {
  const draft = writer.blankDraft();
  await setInitialValues(call.table, call.context, draft.entity);
  if (isPrefilled(call)) await writer.relations.loadRelations(draft, true);
  return draft;
}
