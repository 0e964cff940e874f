// Reads the ColumnControl extension, which sends one typed search and one list of values for each column.
import { ALWAYS, and } from '../query/conditions.js';
import type { SearchTarget } from '../query/field.js';
import type { Test } from '../query/operators.js';
import type { Condition } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { anyOfList } from './datatables.js';
import { type Parameters, textOf, textsOf, treeOf } from './parameters.js';
import type { QueryReader } from './query-reader.js';
import type { SentColumn } from './sent-columns.js';

const TESTS = new Map<string, Test>([
  ['contains', 'contains'],
  ['notContains', '!contains'],
  ['equal', 'equals'],
  ['notEqual', '!equals'],
  ['starts', 'starts'],
  ['ends', 'ends'],
  ['greater', 'gt'],
  ['greaterOrEqual', 'gte'],
  ['less', 'lt'],
  ['lessOrEqual', 'lte'],
  ['empty', '!present'],
  ['notEmpty', 'present'],
]);

/** A date mask lists the parts to compare, so the finer ones are cut from the value. */
function masked(value: string, mask: string): string {
  const [, day, offset = ''] = /^(\d{4}-\d\d-\d\d)(?:[T ][\d:.]+(Z|[+-][\d:]+)?)?$/.exec(value) ?? [];
  if (!day || !mask.includes('YYYY') || /hh/i.test(mask)) return value;
  if (!mask.includes('DD')) return day.slice(0, mask.includes('MM') ? 7 : 4);
  return `${day}T00:00${offset}`;
}

function readSearch(column: SentColumn, search: Parameters, reader: QueryReader): Condition {
  const part = (name: string): string => textOf(search.get(name), `columnControl[search][${name}]`).trim();
  const logic = part('logic') || 'contains';
  const test = TESTS.get(logic);
  if (!test) throw badRequest(`${quoted(logic)} is not a ColumnControl logic. Use: ${[...TESTS.keys()].join(', ')}.`);
  // Idle inputs are sent too.
  if (part('value') === '' && !test.endsWith('present')) return ALWAYS;
  // The client's `type` is a guess from the first page, so the column's own type decides.
  const target = reader.searchable(column.found, column.name);
  const value = target.searchFields[0]!.type === 'text' ? part('value') : masked(part('value'), part('mask'));
  return reader.test(target, test, [value], { byHand: true, wholeDays: !/hh/i.test(part('mask')) });
}

/** Our own list of a relation holds labels, and the label "1" must not bring the row whose id is 1. */
function listedTarget({ found, name }: SentColumn, reader: QueryReader): SearchTarget {
  const target = reader.searchable(found, name);
  return found!.column.options.listOptions ? { searchFields: target.searchFields } : target;
}

export function readColumnControl(column: SentColumn, reader: QueryReader): Condition {
  if (!column.parameters.has('columnControl')) return ALWAYS;
  const control = treeOf(column.parameters.get('columnControl'), 'columnControl');
  const values = textsOf(treeOf(control.get('list'), 'columnControl[list]'), 'columnControl[list]');
  return and([
    readSearch(column, treeOf(control.get('search'), 'columnControl[search]'), reader),
    values.length === 0 ? ALWAYS : anyOfList(listedTarget(column, reader), values, reader),
  ]);
}
