// Reads the SearchBuilder extension, which sends nested groups of rules.
import { ALWAYS, and, or } from '../query/conditions.js';
import type { Test } from '../query/operators.js';
import type { Condition } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { type Parameters, textOf, textsOf, treeOf, treesOf } from './parameters.js';
import type { NamedColumn, QueryReader } from './query-reader.js';
import { findByData, type SentColumn } from './sent-columns.js';

const TESTS = new Map<string, Test>([
  ['=', 'equals'],
  ['!=', '!equals'],
  ['<', 'lt'],
  ['<=', 'lte'],
  ['>', 'gt'],
  ['>=', 'gte'],
  ['null', '!present'],
  ['!null', 'present'],
  ['without', '!contains'],
  ...(['starts', '!starts', 'contains', '!contains', 'ends', '!ends', 'between', '!between'] as const).map(
    (test) => [test, test] as const,
  ),
]);

const ESCAPED: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'" };

/** SearchBuilder 2 escapes what the user typed. */
function unescapeHtml(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|#39);/g, (entity) => ESCAPED[entity]!);
}

/** DataTables 3 writes a missing part of a form as the text `undefined`. */
function partOf(rule: Parameters, name: string): string {
  const text = textOf(rule.get(name), `searchBuilder ${name}`);
  return text === 'undefined' ? '' : text;
}

function columnOf(rule: Parameters, sent: readonly SentColumn[], reader: QueryReader): NamedColumn | undefined {
  const data = partOf(rule, 'origData');
  if (data) {
    const listed = sent.find((column) => column.data === data);
    return listed ? listed.found : findByData(data, reader);
  }
  // Predefined rules name the column by its title alone.
  const title = partOf(rule, 'data');
  return reader.find(reader.visible.columns.find((column) => column.title === title)?.key ?? title);
}

/** Gives `undefined` for a rule that the user has not finished. */
function readRule(rule: Parameters, sent: readonly SentColumn[], reader: QueryReader): Condition | undefined {
  const condition = partOf(rule, 'condition');
  const name = partOf(rule, 'origData') || partOf(rule, 'data');
  if (!condition || !name) return undefined;
  const test = TESTS.get(condition);
  if (!test) throw badRequest(`${quoted(condition)} is not a SearchBuilder condition.`);

  const needed = test.endsWith('present') ? 0 : test.endsWith('between') ? 2 : 1;
  const values = textsOf(rule.get('value'), 'searchBuilder value').filter(Boolean).map(unescapeHtml);
  if (values.length < needed) return undefined;
  return reader.test(reader.searchable(columnOf(rule, sent, reader), name), test, values, { wholeDays: true });
}

function readRuleGroup(
  group: Parameters,
  depth: number,
  sent: readonly SentColumn[],
  reader: QueryReader,
): Condition | undefined {
  reader.check('conditionDepth', depth, 'nested groups');
  const logic = (partOf(group, 'logic') || 'AND').toUpperCase();
  if (logic !== 'AND' && logic !== 'OR') throw badRequest(`A group's logic is AND or OR, not ${quoted(logic)}.`);
  const members = treesOf(group.get('criteria'), 'searchBuilder criteria').flatMap(
    (item) =>
      (item.has('criteria') ? readRuleGroup(item, depth + 1, sent, reader) : readRule(item, sent, reader)) ?? [],
  );
  if (members.length === 0) return undefined;
  return logic === 'OR' ? or(members) : and(members);
}

export function readSearchBuilder(parameters: Parameters, sent: readonly SentColumn[], reader: QueryReader): Condition {
  // A state restored without any rule is sent as `false`.
  if (!parameters.has('searchBuilder') || parameters.get('searchBuilder') === 'false') return ALWAYS;
  return readRuleGroup(treeOf(parameters.get('searchBuilder'), 'searchBuilder'), 1, sent, reader) ?? ALWAYS;
}
