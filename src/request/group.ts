// Reads `_group`, `_groupId` and `_period`, which narrow a list to the rows of one group.
import type { Column } from '../definition/definition.js';
import { type EntityField, hasEmptyMember } from '../definition/entity-schema.js';
import { ALWAYS, not, or } from '../query/conditions.js';
import { Periods } from '../query/periods.js';
import type { Condition } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type DataTablePeriod, DEFAULT_PERIOD, holdsDates, isPeriod, PERIODS } from '../wire/periods.js';
import { type Parameters, textOf } from './parameters.js';
import { QueryReader, type VisibleTable } from './query-reader.js';

/** A column can be grouped by if each row has one value in it, which can be filtered by and which rows may share, or a period of. */
export function isGroupable({ kind, field, many, searchFields, currency }: Column): boolean {
  if (!field || many || currency || searchFields.length === 0 || ['template', 'html', 'image'].includes(kind))
    return false;
  if (field.type === 'instant') return kind !== 'relation';
  return !['json', 'binary', 'time', 'float'].includes(field.type) && (field as EntityField).storage !== 'opaque';
}

export function groupedColumn({ columns }: VisibleTable, key: string): Column | undefined {
  return columns.find((column) => column.key === key && isGroupable(column));
}

function readPeriod(parameters: Parameters): DataTablePeriod | undefined {
  const text = textOf(parameters.get('_period'), '_period');
  if (isPeriod(text)) return text;
  if (text === '') return undefined;
  throw badRequest(`The parameter "_period" takes ${PERIODS.join(', ')}, not ${quoted(text)}.`);
}

function periodsOf(
  { kind, field }: Column,
  named: DataTablePeriod | undefined,
  { reading }: VisibleTable,
): Periods | undefined {
  if (!holdsDates({ kind, type: field!.type })) return undefined;
  const period = named ?? (field!.type === 'instant' ? DEFAULT_PERIOD : undefined);
  return period && new Periods(field!, period, reading.timeZone);
}

/** Gives the periods that `/groups/:column` makes, if any. `_period` may also be meant for the column in `_group`. */
export function readPeriods(parameters: Parameters, visible: VisibleTable, column: Column): Periods | undefined {
  const period = readPeriod(parameters);
  const periods = periodsOf(column, period, visible);
  const outer = groupedColumn(visible, textOf(parameters.get('_group'), '_group'));
  if (!period || periods || (outer && periodsOf(outer, period, visible))) return periods;
  throw badRequest(`The parameter "_period" needs a column of dates, and ${quoted(column.key)} is not one.`);
}

function isInPeriod(periods: Periods, id: string): Condition {
  if (id === '') return not(periods.during(periods.all));
  const number = periods.numberOfId(id);
  if (number !== undefined) return periods.during({ from: number, until: number + 1 });
  throw badRequest(`The parameter "_groupId" takes the first day of a period, such as 2024-01-01, not ${quoted(id)}.`);
}

export function readGroup(parameters: Parameters, visible: VisibleTable): Condition {
  const key = textOf(parameters.get('_group'), '_group');
  const id = textOf(parameters.get('_groupId'), '_groupId');
  const period = readPeriod(parameters);
  if (key === '' && id !== '') throw badRequest('The parameter "_groupId" needs "_group" beside it.');
  if (key === '') return ALWAYS;
  const column = groupedColumn(visible, key);
  if (!column) throw badRequest(coded('notGroupable', { text: quoted(key) }));
  const periods = periodsOf(column, period, visible);
  if (periods) return isInPeriod(periods, id);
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
