// Reads `_group` and `_groupId`, which narrow a list to the rows of one group.
import type { Column } from '../definition/definition.js';
import { type EntityField, hasEmptyMember } from '../definition/entity-schema.js';
import { ALWAYS, not, or } from '../query/conditions.js';
import type { Condition } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Parameters, textOf } from './parameters.js';
import { QueryReader, type VisibleTable } from './query-reader.js';

/** A column can be grouped by if each row has one value in it, which can be filtered by and which rows may share. */
export function isGroupable({ kind, field, many, searchFields, currency }: Column): boolean {
  if (!field || many || currency || searchFields.length === 0 || ['template', 'html', 'image'].includes(kind))
    return false;
  return (
    !['json', 'binary', 'instant', 'time', 'float'].includes(field.type) && (field as EntityField).storage !== 'opaque'
  );
}

export function groupedColumn({ columns }: VisibleTable, key: string): Column | undefined {
  return columns.find((column) => column.key === key && isGroupable(column));
}

export function readGroup(parameters: Parameters, visible: VisibleTable): Condition {
  const key = textOf(parameters.get('_group'), '_group');
  const id = textOf(parameters.get('_groupId'), '_groupId');
  if (key === '' && id !== '') throw badRequest('The parameter "_groupId" needs "_group" beside it.');
  if (key === '') return ALWAYS;
  const column = groupedColumn(visible, key);
  if (!column) throw badRequest(coded('notGroupable', { text: quoted(key) }));
  if (id !== '') return holdsId(column, id, visible);
  const field = column.idField ?? column.field!;
  const missing = not({ kind: 'present', field: field.id });
  return hasEmptyMember(field) ? or([missing, { kind: 'in', field: field.id, values: [''] }]) : missing;
}

/** The id is a value, not something typed: no label may stand for it, and no limit on searches applies. */
export function holdsId(column: Column, id: string, visible: VisibleTable): Condition {
  const field = column.idField ?? column.field!;
  if (field.type === 'text') return { kind: 'in', field: field.id, values: [id] };
  const reader = new QueryReader({ ...visible, reading: { ...visible.reading, locale: 'en' } });
  return reader.test({ searchFields: [{ ...field, choices: undefined }] }, 'in', [id]);
}
