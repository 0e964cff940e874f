// Reads an error in whichever shape the app's exception filter gave it.
import { errorsInMessage } from '../../wire/invalid-values.js';
import type { NamedRows } from '../../wire/list.js';
import { isDictionary, layersOf, valueAt } from './loose-json.js';

type FieldErrors = Record<string, string[]>;

const MESSAGE_KEYS = [
  'message',
  'messages',
  'errorMessage',
  'msg',
  'detail',
  'description',
  'errors',
  'error',
  'title',
];

export class ServerError extends Error {
  /** Status 0 means that there was no answer. */
  constructor(
    readonly status: number,
    message: string,
    readonly errors?: FieldErrors,
    readonly namedRows?: NamedRows,
  ) {
    super(message);
  }
}

function textsIn(value: unknown): string[] | undefined {
  const texts = [value].flat();
  return texts.length > 0 && texts.every((text) => typeof text === 'string' && text !== '')
    ? (texts as string[])
    : undefined;
}

/** Finds the innermost message, which is the exception's own. Those around it are the filter's. */
function messageIn(layers: unknown[]): string | undefined {
  const found = MESSAGE_KEYS.map((key) => layers.map((layer) => textsIn(valueAt(layer, key))).findLast(Boolean));
  return (found.find(Boolean) ?? textsIn(layers[0]))?.join(' ');
}

/** Reads field errors that have the shape `{ name: ['…'] }`, or `[{ field: 'name', message: '…' }]`. */
function asFieldErrors(value: unknown): FieldErrors | undefined {
  const entries = Array.isArray(value)
    ? value.map((item): unknown[] => [valueAt(item, 'field') ?? valueAt(item, 'property'), textsIn(messageIn([item]))])
    : Object.entries(isDictionary(value) ? value : {});
  const fits = entries.every(([key, texts]) => typeof key === 'string' && Array.isArray(texts) && textsIn(texts));
  return fits && entries.length > 0 ? Object.fromEntries(entries as [string, string[]][]) : undefined;
}

function asNamedRows(value: unknown): NamedRows | undefined {
  const [before, ids, after] = [valueAt(value, 'before'), textsIn(valueAt(value, 'ids')), valueAt(value, 'after')];
  return typeof before === 'string' && ids && typeof after === 'string' ? { before, ids, after } : undefined;
}

export function refusalIn(body: unknown, status: number, otherwise: string): ServerError {
  const all = layersOf(body);
  const listed = all.flatMap((layer) => [valueAt(layer, 'errors'), valueAt(layer, 'details')]).find(asFieldErrors);
  const message = messageIn(layersOf(body, (layer) => layer === listed));
  const told = all.map((layer) => (typeof layer === 'string' ? errorsInMessage(layer) : undefined)).find(Boolean);
  const namedRows = all.map((layer) => asNamedRows(valueAt(layer, 'namedRows'))).find(Boolean);
  return new ServerError(status, message ?? otherwise, asFieldErrors(listed) ?? told, namedRows);
}

/** Some filters answer every error with 200, and put its status in the body. */
export function statusInside(body: unknown): number | undefined {
  // In an answer with rows, a `status` is what the table's `extra` hook returned.
  if (valueAt(body, 'recordsFiltered') !== undefined || valueAt(body, 'DT_RowId') !== undefined) return undefined;
  const stated = ['statusCode', 'status', 'code'].map((key) => Number(valueAt(body, key)));
  const failed = ['success', 'ok'].some((key) => valueAt(body, key) === false);
  return stated.find((status) => status >= 400 && status < 600) ?? (failed ? 400 : undefined);
}
