// Says how `context.params` travel in a URL, beside the parameters that the table's routes read themselves.

/** Holds the params whose names are taken: `_params[order]=7` is `context.params.order`. */
export const PARAMS = '_params';

const TABLE_PARAMETERS = new Set([
  ...['draw', 'start', 'length', 'search', 'columns', 'order', 'searchBuilder'],
  ...['page', 'per_page', 'cursor', 'sort', 'order_by', 'filter', 'raw', 'locale', 'timeZone'],
]);

/** These names do reach the hooks, but an export's parameters of the same names would replace them. */
const EXPORT_PARAMETERS = ['format', 'fields'];

/** Says whether a parameter is meant for the table, and not for its hooks. */
export function isTableParameter(name: string): boolean {
  return TABLE_PARAMETERS.has(name) || name.startsWith('_');
}

/** Says whether a param of this name has to travel under `_params`. */
export function isTakenName(name: string): boolean {
  return isTableParameter(name) || EXPORT_PARAMETERS.includes(name);
}

function nameInUrl(name: string): string {
  const [, root = name, brackets = ''] = /^([^[]+)(\[.*\])$/s.exec(name) ?? [];
  return isTakenName(root) ? `${PARAMS}[${root}]${brackets}` : name;
}

/** Puts the values under the names by which they reach `context.params` on every route. */
export function paramsInUrl<Value>(params: Readonly<Record<string, Value>>): Record<string, Value> {
  return Object.fromEntries(Object.entries(params).map(([name, value]) => [nameInUrl(name), value]));
}
