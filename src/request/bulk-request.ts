import { ALWAYS } from '../query/conditions.js';
import type { Condition } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { type Dictionary, isDictionary } from '../support/objects.js';
import { ONLY_ROW, PARENT } from '../wire/links.js';
import { integerOf, type Parameters, readParameters, textsOf } from './parameters.js';

/** The rows of a bulk action are the ticked ones, or all that match a query but some. */
export type BulkRequest = (
  { readonly ids: readonly string[] } | { readonly where: () => Promise<Condition>; readonly except: readonly string[] }
) & {
  /** The user has confirmed this number of rows. */
  readonly count?: number;
};

const SELECTING = [
  'search',
  'filter',
  'columns',
  'searchBuilder',
  '_view',
  '_group',
  '_trashed',
  '_ids',
  PARENT,
  ONLY_ROW,
];
const IGNORED = [
  'draw',
  'start',
  'length',
  'order',
  'page',
  'per_page',
  'cursor',
  'sort',
  'order_by',
  'raw',
  '_',
  '_counts',
  '_knownCount',
  '_groupId',
  '_period',
];

const EVERYTHING = 'To select every row, send { "search": "" }.';

function checkKeys(tree: Parameters, allowed: readonly string[], place: string, advice = ''): void {
  const unknown = [...tree.keys()].find((key) => !allowed.includes(key));
  if (unknown !== undefined) throw badRequest(`${place} has an unknown key, ${quoted(unknown)}.${advice}`);
}

/** A list ignores what it does not know. Here a misspelt filter would select every row, so nothing is ignored. */
function strictQuery(given: unknown): Parameters {
  const query = isDictionary(given) ? readParameters('', given) : (new Map() as Parameters);
  checkKeys(query, [...SELECTING, ...IGNORED], '"query"', ' Other parameters belong in the URL.');
  const search = query.get('search');
  if (search instanceof Map) checkKeys(search, ['value', 'regex', 'fixed', 'groups', 'groupsFixed'], '"query.search"');
  if (SELECTING.every((key) => !query.has(key)))
    throw badRequest(`"query" must be a list request as an object. ${EVERYTHING}`);
  return query;
}

/** A filter that came out empty, as `{ id: { in: [] } }` does, must not pass for a wish to select every row. */
function asksForEverything(query: unknown): boolean {
  const { search, filter } = query as Dictionary;
  if (Object.entries(query as Dictionary).every(([key, value]) => ['_trashed', '_view'].includes(key) && value))
    return true;
  const isBlankText = (value: unknown): boolean =>
    typeof value === 'string' ||
    (isDictionary(value) && Object.keys(value).length > 0 && Object.values(value).every(isBlankText));
  const filters = isDictionary(filter) ? Object.values(filter) : [];
  return typeof (isDictionary(search) ? search.value : search) === 'string' && filters.every(isBlankText);
}

/** The action's own values come under the key `carried`. `readWhere` makes a condition of the body's query. */
export function readBulkRequest(
  body: unknown,
  carried: string | undefined,
  readWhere: (query: Parameters) => Promise<Condition>,
): BulkRequest {
  const isCarried = (key: string): boolean =>
    carried !== undefined && ([carried, '_form', '_numbers'].includes(key) || key.startsWith(`${carried}[`));
  const selection = Object.entries(isDictionary(body) ? body : {}).filter(([key]) => !isCarried(key));
  const parameters = readParameters('', Object.fromEntries(selection));
  checkKeys(parameters, ['ids', 'query', 'except', 'count', '_csrf'], 'The body');
  if (parameters.has('ids') === parameters.has('query') || (parameters.has('ids') && parameters.has('except'))) {
    throw badRequest('Send either { ids }, or { query, except }.');
  }
  const count = integerOf(parameters.get('count'), 'count', 0);
  const listed = (name: string): string[] => [...new Set(textsOf(parameters.get(name), name))];
  if (parameters.has('ids')) {
    const ids = listed('ids');
    if (ids.length === 0) throw badRequest('"ids" must name at least one row.');
    return { ids, count };
  }
  const given = (body as Dictionary).query;
  const query = strictQuery(given);
  const where = async (): Promise<Condition> => {
    const condition = await readWhere(query);
    if (condition !== ALWAYS || asksForEverything(given)) return condition;
    throw badRequest(`"query" has no condition in it. ${EVERYTHING}`);
  };
  return { where, except: listed('except'), count };
}
