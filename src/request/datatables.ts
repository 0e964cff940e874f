// Reads searches and the order as DataTables 1.10 to 3 spell them.
import { ALWAYS, and, or } from '../query/conditions.js';
import type { SearchTarget } from '../query/field.js';
import type { Condition, Sort } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { integerOf, type Parameter, type Parameters, textOf, textsOf, treeOf, treesOf } from './parameters.js';
import type { QueryReader } from './query-reader.js';
import type { SentColumn } from './sent-columns.js';

const LITERAL = String.raw`(?:\\[^\w]|[^\\^$*+?()[\]{}|])*`;
const ALTERNATIVES = new RegExp(String.raw`^\^(?:\((?:\?:)?(${LITERAL}(?:\|${LITERAL})*)\)|(${LITERAL}))\$$`);
// The bar comes first, so that the backslashes are counted only before one.
const UNESCAPED_BAR = /\|(?<=(?<!\\)(?:\\\\)*\|)/;

/** Reads `^(a|b)$` and `^a$|^b$`, which select filters send. Any other pattern could keep a database busy for ever. */
function readAlternatives(pattern: string): string[] {
  const whole = ALTERNATIVES.exec(pattern);
  const matches = whole ? [whole] : pattern.split(UNESCAPED_BAR).map((part) => ALTERNATIVES.exec(part));
  return matches.flatMap((match) => {
    if (!match) throw badRequest(`Regular expressions are served only in the form ^(a|b)$, not ${quoted(pattern)}.`);
    return (match[1] ?? match[2]!).split(UNESCAPED_BAR).map((text) => text.replace(/\\(.)/gs, '$1'));
  });
}

/** An empty entry of a list stands for the rows without a value. */
export function anyOfList(target: SearchTarget, values: readonly string[], reader: QueryReader): Condition {
  const filled = values.filter(Boolean);
  const missing = filled.length < values.length ? [reader.test(target, '!present', [])] : [];
  return or([reader.test(target, 'in', filled), ...missing]);
}

function readSearch(
  search: Parameters,
  name: string,
  reader: QueryReader,
  targets: () => SearchTarget[],
  readText: (text: string) => Condition,
): Condition {
  const value = textOf(search.get('value'), `${name}[value]`);
  const fixed = treesOf(search.get('fixed'), `${name}[fixed]`).map((entry) => textOf(entry.get('term'), 'term'));
  const plain = (text: string): Condition => (text.trim() === '' ? ALWAYS : readText(text));
  if (value === '' || search.get('regex') !== 'true') return and([value, ...fixed].map(plain));

  const { searchLength, listLength } = reader.visible.table.limits;
  reader.checkTyped('searchLength', value.length / Math.min(listLength, searchLength));
  const values = readAlternatives(value);
  return and([or(targets().map((target) => anyOfList(target, values, reader))), ...fixed.map(plain)]);
}

function sentAt(position: Parameter | undefined, columns: readonly SentColumn[], name: string): SentColumn | undefined {
  const index = integerOf(position, name, 0);
  return columns.find((column) => column.position === index);
}

export function globalSearchText(parameters: Parameters): string {
  const search = parameters.get('search');
  return search instanceof Map ? textOf(search.get('value'), 'search[value]') : (search ?? '');
}

/** Looks in the columns that the client shows; in all of them when it lists none that we know. */
export function readGlobalSearch(
  parameters: Parameters,
  sent: readonly SentColumn[],
  reader: QueryReader,
  found?: Condition,
): Condition {
  const given = parameters.get('search') ?? '';
  const search: Parameters = typeof given === 'string' ? new Map([['value', given]]) : given;
  if (search.has('0')) throw badRequest('The parameter "search" must be a single value.');
  const targets = (): SearchTarget[] => {
    const shown = sent.flatMap(({ found, parameters }) =>
      parameters.get('searchable') === 'false' ? [] : (found ?? []),
    );
    if (!sent.some(({ found }) => found)) return reader.visible.columns.filter((column) => column.globalSearchable);
    return shown.filter(({ column }) => column.globalSearchable).map(({ target }) => target);
  };

  const groups = ['groups', 'groupsFixed'].flatMap((name) => treesOf(search.get(name), `search[${name}]`));
  const grouped = groups.map((group) => {
    const term = textOf(group.get('term'), 'search[groups][][term]');
    if (term.trim() === '') return ALWAYS;
    const members = textsOf(group.get('columns'), 'search[groups][][columns]').map((position) => {
      const column = sentAt(position, sent, 'search[groups][][columns]');
      return reader.searchable(column?.found, column?.name ?? position);
    });
    return reader.searchAcross(members, term);
  });
  return and([
    readSearch(
      search,
      'search',
      reader,
      targets,
      (text) => (text === globalSearchText(parameters) && found) || reader.searchAcross(targets(), text),
    ),
    ...grouped,
  ]);
}

export function readColumnSearch(column: SentColumn, reader: QueryReader): Condition {
  const name = `columns[${column.position}][search]`;
  const target = (): SearchTarget => reader.searchable(column.found, column.name);
  const search = treeOf(column.parameters.get('search'), name);
  return readSearch(
    search,
    name,
    reader,
    () => [target()],
    (text) => reader.searchBox(target(), text),
  );
}

export function readOrder(parameters: Parameters, sent: readonly SentColumn[], reader: QueryReader): Sort[] {
  const entries = treesOf(parameters.get('order'), 'order');
  reader.check('columns', entries.length, 'sort keys');
  return entries.flatMap((entry) => {
    const direction = textOf(entry.get('dir'), 'order[][dir]') || 'asc';
    const column = sentAt(entry.get('column'), sent, 'order[][column]');
    if (column) return reader.sorts(column.found, column.name, direction);
    // Without a `columns` list, a name or the declared position is all there is to go by.
    const position = textOf(entry.get('column'), 'order[][column]');
    const declared = sent.length === 0 ? reader.visible.columns[Number(position || NaN)]?.key : undefined;
    const name = textOf(entry.get('name'), 'order[][name]') || (declared ?? position);
    return reader.sorts(reader.find(name), name, direction);
  });
}
