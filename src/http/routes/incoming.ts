import type { DataTableRequest } from '../../declare/context.js';
import { type Parameters, parseJsonObject, readParameters } from '../../request/parameters.js';
import { badRequest } from '../../support/errors.js';
import { isTableParameter } from '../../wire/params.js';
import { forwardedPrefix } from './forwarded-prefix.js';
import { listBodyOf } from './mislabelled-json.js';

/** `path` is the one that the caller asked for, as far as a proxy has told, and `asked` keeps its closing slash. */
export function splitUrl(request: DataTableRequest): { path: string; asked: string; query: string } {
  const whole = request.originalUrl ?? request.url ?? '';
  const mark = whole.includes('?') ? whole.indexOf('?') : whole.length;
  // One leading slash: with two, a link built on this path would lead to another host.
  const asked = forwardedPrefix(request) + whole.slice(0, mark).replace(/^(\w+:\/\/[^/]*)?[/\\]*/, '/');
  return { path: asked.replace(/(?<=.)\/$/, ''), asked, query: whole.slice(mark + 1) };
}

/** The raw URL is the same on every adapter; their parsed queries are not. */
export function urlParameters(request: DataTableRequest): Parameters {
  return readParameters(splitUrl(request).query);
}

function decodeOrRefuse(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badRequest('The query starts like JSON but is not properly encoded.');
  }
}

/** The adapter splits a query of bare JSON at each `&`, so a guard takes an `&org=1` inside it for a param. */
function paramsInsideJson(query: string): string {
  const pairs = [...new URLSearchParams(query)].filter(([name, value]) => {
    const [, root] = /^([\p{L}\w.$:-]+)(\[.*\])?$/su.exec(name) ?? [];
    return root !== undefined && !isTableParameter(root) && value !== '';
  });
  return new URLSearchParams(pairs).toString();
}

/** Reads the parameters of a list request from its URL and its body, whichever it uses. */
export function listParameters(request: DataTableRequest): Parameters {
  const { query } = splitUrl(request);
  // DataTables 2 puts bare JSON in the query of a GET, followed by its cache buster.
  if (/^(\{|%7B)/i.test(query))
    return readParameters(paramsInsideJson(query), parseJsonObject(decodeOrRefuse(query.replace(/&_=\d+$/, ''))));
  if (request.method === 'GET') return readParameters(query);
  const body = listBodyOf(request);
  // A filter in a body that nothing parsed would be dropped without a word.
  if (body === undefined && Number(request.headers['content-length']) > 0) {
    throw badRequest('The request body must be JSON or a URL-encoded form, and labelled as such.');
  }
  return readParameters(query, body);
}
