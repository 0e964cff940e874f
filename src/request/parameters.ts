// Adapters disagree on brackets and long arrays, so every transport is first turned into the same tree.
import { isDeepStrictEqual } from 'node:util';
import { badRequest, quoted } from '../support/errors.js';
import { type Dictionary, isDictionary, isScalar, isUnsafeKey } from '../support/objects.js';
import { isTableParameter, PARAMS } from '../wire/params.js';

/** Arrays are trees with numeric keys. A JSON `null` is empty text, as it is in a form. */
export type Parameter = string | Parameters;
export type Parameters = Map<string, Parameter>;

const MAX_DEPTH = 64;

function cleanText(text: string, name: string): string {
  if (text.includes('\0')) throw badRequest(`The parameter ${quoted(name)} holds a NUL character.`);
  return text.replace(/\p{Surrogate}/gu, '\uFFFD');
}

export function stepsOf(name: string): string[] {
  const open = name.indexOf('[');
  return open > 0 && name.endsWith(']') ? [name.slice(0, open), ...name.slice(open + 1, -1).split('][')] : [name];
}

function checkedKey(tree: Parameters, step: string, depth: number): string {
  if (depth > MAX_DEPTH) throw badRequest(`Parameters may be nested ${MAX_DEPTH} levels deep at most.`);
  if (isUnsafeKey(step)) throw badRequest(`${quoted(step)} is not allowed as a parameter name.`);
  return step === '' ? String(tree.size) : cleanText(step, step);
}

/** A repeated parameter becomes a list. */
function branchAt(tree: Parameters, key: string): Parameters {
  const existing = tree.get(key);
  if (existing instanceof Map) return existing;
  const branch: Parameters = new Map(existing === undefined ? [] : [['0', existing]]);
  tree.set(key, branch);
  return branch;
}

function insert(root: Parameters, steps: readonly string[], value: unknown, depth: number): void {
  let tree = root;
  for (let index = 0; index < steps.length - 1; index++) {
    tree = branchAt(tree, checkedKey(tree, steps[index]!, depth + index));
  }
  const key = checkedKey(tree, steps.at(-1)!, depth + steps.length);
  if (typeof value === 'object' && value !== null) {
    const branch = branchAt(tree, key);
    for (const [step, child] of Object.entries(value)) insert(branch, [step], child, depth + steps.length);
    return;
  }
  const text = isScalar(value) ? cleanText(String(value), key) : '';
  if (!tree.has(key)) tree.set(key, text);
  else insert(branchAt(tree, key), [''], text, depth + steps.length);
}

/** A guard that checks a param in the URL would not see that the body gives the scope another value. */
function refuseDisagreement(fromUrl: Parameters, fromBody: Parameters): void {
  for (const [name, inUrl] of fromUrl) {
    const inBody = fromBody.get(name);
    const reachesHooks = name === PARAMS || !isTableParameter(name);
    if (inBody !== undefined && reachesHooks && !isDeepStrictEqual(inUrl, inBody))
      throw badRequest(`The parameter ${quoted(name)} has different values in the URL and in the body.`);
  }
}

/** Where the body and the URL name the same parameter of the table, the body wins. */
export function readParameters(queryString: string, body?: unknown): Parameters {
  const fromUrl: Parameters = new Map();
  new URLSearchParams(queryString).forEach((value, name) => insert(fromUrl, stepsOf(name), value, 0));
  if (body === undefined || body === null || body === '') return fromUrl;
  if (!isDictionary(body)) throw badRequest('The request body must be a JSON object or a form.');
  const fromBody: Parameters = new Map();
  for (const [name, value] of Object.entries(body)) {
    const steps = stepsOf(name);
    // Fastify gathers the values of `list[]` under that one name.
    insert(fromBody, Array.isArray(value) && steps.at(-1) === '' ? steps.slice(0, -1) : steps, value, 0);
  }
  refuseDisagreement(fromUrl, fromBody);
  const filters = [fromUrl, fromBody].map((tree) => tree.get('filter'));
  if (filters.every((filter) => filter instanceof Map)) fromBody.set('filter', new Map(filters.flatMap((f) => [...f])));
  return new Map([...fromUrl, ...fromBody]);
}

export function parseJsonObject(text: string): Dictionary {
  try {
    return JSON.parse(text) as Dictionary;
  } catch {
    throw badRequest('The request starts like JSON but is not valid JSON.');
  }
}

export function textOf(parameter: Parameter | undefined, name: string): string {
  if (parameter instanceof Map) throw badRequest(`The parameter ${quoted(name)} must be a single value.`);
  return parameter ?? '';
}

export function treeOf(parameter: Parameter | undefined, name: string): Parameters {
  if (parameter instanceof Map) return parameter;
  if (parameter) throw badRequest(`The parameter ${quoted(name)} must be an object or a list, not text.`);
  return new Map();
}

export function isList(tree: Parameters): boolean {
  return [...tree.keys()].every((key) => /^\d+$/.test(key));
}

/** Gives the entries of a list with their positions, in order. */
export function entriesOf(parameter: Parameter | undefined, name: string): [number, Parameter][] {
  const tree = treeOf(parameter, name);
  if (!isList(tree)) throw badRequest(`The parameter ${quoted(name)} must be a list.`);
  return Array.from(tree, ([key, value]): [number, Parameter] => [Number(key), value]).sort(([a], [b]) => a - b);
}

export function treesOf(parameter: Parameter | undefined, name: string): Parameters[] {
  return entriesOf(parameter, name).map(([, entry]) => treeOf(entry, name));
}

export function textsOf(parameter: Parameter | undefined, name: string): string[] {
  if (typeof parameter === 'string') return [parameter];
  return entriesOf(parameter, name).map(([, entry]) => textOf(entry, name));
}

export function integerOf(parameter: Parameter | undefined, name: string, least = -Infinity): number | undefined {
  const text = textOf(parameter, name).trim();
  if (text === '') return undefined;
  if (/^-?\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  const range = least === -Infinity ? '' : ` of ${least} or more`;
  throw badRequest(`The parameter "${name}" must be a whole number${range}, not ${quoted(text)}.`);
}

/** Writes a tree back as bracketed names. */
export function flatten(tree: Parameters, prefix = ''): [string, string][] {
  return [...tree].flatMap(([key, value]) => {
    const name = prefix ? `${prefix}[${key}]` : key;
    return value instanceof Map ? flatten(value, name) : [[name, value] as [string, string]];
  });
}
