// Another table's guards are asked with these in place of the request and the response, so that what they do stays here.
import type { DataTableRequest } from '../../declare/context.js';
import type { Dictionary } from '../../support/objects.js';

/** Describes the request that the caller would make. */
export interface Destination {
  readonly method: string;
  readonly path: string;
  /** This is the path as the router knows it, with its `:names`. */
  readonly pattern: string;
  readonly params: Readonly<Record<string, string>>;
  readonly query: string;
}

export interface StandIns {
  readonly request: DataTableRequest;
  readonly response: object;
  /** Holds the headers that the guards have set, by their names in lower case. */
  readonly headers: ReadonlyMap<string, unknown>;
  /** Resolves if a guard answers the request by itself. */
  readonly answered: Promise<void>;
}

const SESSION_CHANGES = ['save', 'regenerate', 'destroy', 'reload', 'touch', 'set', 'delete'];
const ANSWERS = ['end', 'send', 'json', 'jsonp', 'redirect', 'render', 'sendStatus', 'sendFile', 'view', 'hijack'];
const SETS_HEADER = ['setHeader', 'header', 'set', 'append', 'appendHeader'];
const BODY_HEADERS = /^(content-(type|length|encoding)|transfer-encoding)$/;

function isPlain(value: unknown): value is Dictionary {
  if (typeof value !== 'object' || value === null) return false;
  return Array.isArray(value) || ['Object', undefined].includes(value.constructor?.name);
}

/** Copies plain data in depth. Instances of classes stay shared. */
function copyOf(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (!isPlain(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = (Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value) as object | null)) as object;
  copies.set(value, copy);
  const described: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(value);
  for (const one of Object.values(described)) if ('value' in one) one.value = copyOf(one.value, copies);
  return Object.defineProperties(copy, described);
}

/** Writes go to a copy. Getters and methods run on the instance itself, since they may need its private fields. */
function shadowOf(instance: unknown, idleMethods: readonly string[] = []): unknown {
  if (typeof instance !== 'object' || instance === null) return instance;
  if (isPlain(instance) && idleMethods.length === 0) return copyOf(instance);
  const copy = Object.create(Object.getPrototypeOf(instance) as object | null) as object;
  const write = (_: object, key: string | symbol, value: unknown): boolean =>
    Reflect.defineProperty(copy, key, { value, writable: true, enumerable: true, configurable: true });
  for (const [key, value] of Object.entries(instance)) write(copy, key, copyOf(value));
  return new Proxy(copy, {
    set: write,
    get(_, key): unknown {
      const value: unknown = Reflect.get(Object.hasOwn(copy, key) ? copy : instance, key);
      if (typeof value !== 'function' || key === 'constructor') return value;
      if (!idleMethods.includes(key as string)) return value.bind(instance);
      return (...given: unknown[]): unknown => (given.find((one) => typeof one === 'function') as () => unknown)?.();
    },
  });
}

/** Makes an heir of the object, with copies of its plain data and with these changes. */
function heirOf(original: object, changes: Dictionary): Dictionary {
  const heir = Object.create(original) as Dictionary;
  const kept = Object.entries(original).filter(([key, value]) => !(key in changes) && isPlain(value));
  for (const [key, value] of [...kept.map(([key, own]) => [key, copyOf(own)] as const), ...Object.entries(changes)])
    Object.defineProperty(heir, key, { value, writable: true, enumerable: true, configurable: true });
  return heir;
}

function requestTo(real: DataTableRequest, destination: Destination, response: object): DataTableRequest {
  const { method, path, pattern, params, query } = destination;
  const { baseUrl = '', raw, route, routeOptions, session } = real as unknown as Record<string, object | undefined>;
  const url = query ? `${path}?${query}` : path;
  const headers = Object.fromEntries(Object.entries(real.headers).filter(([name]) => !BODY_HEADERS.test(name)));
  const common = { method, url, originalUrl: (baseUrl as string) + url, headers };
  return heirOf(real, {
    ...common,
    params: { ...params },
    query: Object.fromEntries(new URLSearchParams(query)),
    body: method === 'GET' ? undefined : {},
    user: shadowOf(real.user),
    ...(session && { session: shadowOf(session, SESSION_CHANGES) }),
    ...(route && { route: heirOf(route, { path: pattern }), res: response }),
    ...(raw && { raw: heirOf(raw, common) }),
    ...(routeOptions && { routeOptions: { ...routeOptions, method, url: pattern } }),
    isDataTablesProbe: true,
  }) as unknown as DataTableRequest;
}

/** The stand-in for the response has every method of the real one, and none of them sends anything. */
export function standInsFor(request: DataTableRequest, real: unknown, destination: Destination): StandIns {
  const headers = new Map<string, unknown>();
  let answer: () => void;
  const answered = new Promise<void>((resolve) => (answer = resolve));
  const own: Dictionary = { getHeader: (name: string) => headers.get(name.toLowerCase()) };

  function imitate(original: Dictionary): object {
    const written: Record<string | symbol, unknown> = { locals: copyOf(original.locals) };
    const imitation: object = new Proxy(written, {
      get(_, key): unknown {
        if (Object.hasOwn(written, key)) return written[key];
        // Fastify's reply has a `then`, which waits for the real answer.
        if (typeof key === 'symbol' || key === 'then') return undefined;
        if (Object.hasOwn(own, key)) return own[key];
        const value = original[key];
        if (key === 'raw' && value) return (written.raw = imitate(value as Dictionary));
        if (typeof value !== 'function') return typeof value === 'object' && key !== 'log' ? undefined : value;
        return (name: unknown, given: unknown): object => {
          if (ANSWERS.includes(key)) answer();
          if (SETS_HEADER.includes(key) && typeof name === 'string') headers.set(name.toLowerCase(), given);
          return imitation;
        };
      },
    });
    return imitation;
  }

  const response = imitate((real ?? {}) as Dictionary);
  own.req = own.request = requestTo(request, destination, response);
  return { request: own.req as DataTableRequest, response, headers, answered };
}
