// Reads the plain spelling of a list request: `sort`, `order_by` and `filter[key][op]`.
import type { DeclaredFilter } from '../definition/definition.js';
import { ALWAYS, and, or } from '../query/conditions.js';
import type { SearchTarget } from '../query/field.js';
import type { Test } from '../query/operators.js';
import { isDated, isWithin } from '../query/periods.js';
import type { Condition, Sort } from '../query/query.js';
import { searchRange } from '../query/search.js';
import { readBoolean } from '../query/typed-boolean.js';
import { badRequest, quoted } from '../support/errors.js';
import { NAMED_RANGES, readRelativeRange } from '../wire/periods.js';
import { flatten, isList, type Parameter, type Parameters, textOf, textsOf, treeOf } from './parameters.js';
import type { QueryReader } from './query-reader.js';

const TESTS = new Map<string, Test>([
  ['eq', 'in'],
  ['ne', '!in'],
  ['lt', 'lt'],
  ['lte', 'lte'],
  ['gt', 'gt'],
  ['gte', 'gte'],
  ['from', 'gte'],
  ['to', 'lte'],
  ['contains', 'contains'],
  ['notContains', '!contains'],
  ['starts', 'starts'],
  ['ends', 'ends'],
  ['in', 'in'],
  ['notIn', '!in'],
  ['null', '!present'],
]);

export function commaSeparated(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Splits `price.desc`. Keys may hold dots too, so another ending counts as a direction only after a known key. */
export function splitSort(item: string, isKnown: (key: string) => boolean): [key: string, direction: string] {
  const [, key = item, direction = 'asc'] = /^(.+)\.([^.]*)$/.exec(item) ?? [];
  return /^(asc|desc)$/i.test(direction) || (!isKnown(item) && isKnown(key)) ? [key, direction] : [item, 'asc'];
}

export function readPlainOrder(parameters: Parameters, reader: QueryReader): Sort[] {
  const items = (name: string): string[] => textsOf(parameters.get(name), name).flatMap(commaSeparated);
  const [sorts, arrows] = [items('sort'), items('order_by')];
  reader.check('columns', sorts.length + arrows.length, 'sort keys');

  const fromSort = sorts.flatMap((item) => {
    const [key, direction] = splitSort(item, (name) => reader.find(name) !== undefined);
    return reader.sorts(reader.find(key), key, direction);
  });
  const fromArrows = arrows.flatMap((item) => {
    const [, key = item, arrow = 'down'] = /^(.+)-([^-]*)$/.exec(item) ?? [];
    if (arrow !== 'up' && arrow !== 'down') throw badRequest(`order_by ends in "-up" or "-down", not ${quoted(item)}.`);
    return reader.sorts(reader.find(key), key, arrow === 'up' ? 'desc' : 'asc');
  });
  return [...fromSort, ...fromArrows];
}

function isBlank(value: Parameter): boolean {
  return typeof value === 'string' ? value.trim() === '' : flatten(value).every(([, text]) => text.trim() === '');
}

function yesOrNo(text: string, name: string): boolean {
  const answer = readBoolean(text);
  if (answer === undefined) throw badRequest(`${quoted(name)} takes true or false, not ${quoted(text)}.`);
  return answer;
}

function readWithin({ searchFields }: SearchTarget, text: string, name: string, reader: QueryReader): Condition {
  reader.admit([text]);
  const dated = searchFields.filter(isDated);
  if (dated.length === 0) throw badRequest(`${quoted(name)} needs a column or a filter of dates.`);
  const range = readRelativeRange(text.trim());
  if (range) return or(dated.map((field) => isWithin(field, range, reader.visible.reading.timeZone)));
  const choices = `${NAMED_RANGES.join(', ')}, or a number of days such as last-30-days or next-7-days`;
  throw badRequest(`${quoted(name)} takes ${choices}, not ${quoted(text)}.`);
}

function readOperator(target: SearchTarget, operator: string, value: Parameter, name: string, reader: QueryReader) {
  if (operator === 'search') return isBlank(value) ? ALWAYS : reader.searchBox(target, textOf(value, name));
  if (operator === 'within') return isBlank(value) ? ALWAYS : readWithin(target, textOf(value, name), name, reader);
  const test = TESTS.get(operator);
  if (!test)
    throw badRequest(
      `${quoted(name)} is not a filter operator. Use one of: ${[...TESTS.keys()].join(', ')}, search, within.`,
    );
  if (isBlank(value)) return ALWAYS;
  if (operator === 'null') return reader.test(target, yesOrNo(textOf(value, name), name) ? test : 'present', []);
  if (operator !== 'in' && operator !== 'notIn') return reader.test(target, test, [textOf(value, name)]);
  const terms = typeof value === 'string' ? commaSeparated(value) : textsOf(value, name);
  return reader.test(target, test, terms.filter(Boolean));
}

function readValue(target: SearchTarget, value: Parameter, name: string, reader: QueryReader): Condition {
  if (typeof value === 'string') {
    const term = value.trim();
    const { choices, prefix, isCode } = target.searchFields[0]!;
    const condition = reader.test(target, (choices ?? isCode) ? 'equals' : prefix ? 'prefix' : 'contains', [term]);
    return searchRange(target, term, reader.visible.reading) ?? condition;
  }
  if (isList(value)) return readOperator(target, 'in', value, name, reader);
  return and(
    [...value].map(([operator, term]) => readOperator(target, operator, term, `${name}[${operator}]`, reader)),
  );
}

function readDeclared(filter: DeclaredFilter, value: Parameter, name: string, reader: QueryReader): Condition {
  const { settings, choices, searchFields } = filter;
  if (settings.custom) {
    const text = textOf(value, name).trim();
    reader.admit([text]);
    if (choices?.every((choice) => String(choice.value) !== text)) {
      throw badRequest(`${quoted(name)} takes one of: ${choices.map((choice) => choice.value).join(', ')}.`);
    }
    return { kind: 'custom', filter: settings.name, value: text };
  }
  const listed = settings.multiple && typeof value === 'string' && !choices?.some((choice) => choice.value === value);
  if (listed) return readOperator(filter, 'in', value, name, reader);
  if (settings.kind !== 'boolean') return readValue(filter, value, name, reader);
  const text = textOf(value, name);
  if (text === 'any') return ALWAYS;
  const yes = yesOrNo(text, name);
  if (searchFields[0]!.type === 'boolean') return reader.test(filter, 'equals', [String(yes)]);
  return reader.test(filter, yes ? 'present' : '!present', []);
}

export function readFilters(parameters: Parameters, reader: QueryReader): Condition {
  const filled = [...treeOf(parameters.get('filter'), 'filter')].filter(([, value]) => !isBlank(value));
  return and(
    filled.map(([key, value]) => {
      const declared = reader.visible.filters.find((filter) => filter.settings.name === key);
      if (declared) return readDeclared(declared, value, `filter[${key}]`, reader);
      return readValue(reader.searchable(reader.find(key), key), value, `filter[${key}]`, reader);
    }),
  );
}
