// Reads the parts of a request that go into the hooks' context: the locale, the time zone and the params.
import { isDeepStrictEqual } from 'node:util';
import type { DataTablesModuleOptions } from '../declare/options.js';
import { badRequest, quoted } from '../support/errors.js';
import { memoize } from '../support/memoize.js';
import { isTableParameter, isTakenName, PARAMS } from '../wire/params.js';
import { flatten, isList, type Parameters, textOf, treeOf } from './parameters.js';

export const knownLocale = memoize((tag): string | undefined => {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(new Intl.Locale(tag.replaceAll('_', '-')).baseName)[0];
  } catch {
    return undefined;
  }
});

export const knownTimeZone = memoize((name): string | undefined => {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
});

function named(parameters: Parameters, name: string, known: (text: string) => string | undefined): string | undefined {
  const text = textOf(parameters.get(name), name);
  if (text === '') return undefined;
  const value = known(text);
  if (!value) throw badRequest(`The parameter "${name}" is ${quoted(text)}, which is not a known ${name}.`);
  return value;
}

export function readLocale(parameters: Parameters, acceptLanguage: unknown, options: DataTablesModuleOptions): string {
  const preferred = typeof acceptLanguage === 'string' ? /^[\w-]{2,35}/.exec(acceptLanguage)?.[0] : undefined;
  return named(parameters, 'locale', knownLocale) ?? options.locale ?? knownLocale(preferred ?? 'en') ?? 'en';
}

export function readTimeZone(parameters: Parameters, options: DataTablesModuleOptions): string | undefined {
  return named(parameters, 'timeZone', knownTimeZone) ?? options.timeZone;
}

/** Params are always text, since a driver would expand a bound object or array into SQL of the client's choosing. */
export function otherParameters(parameters: Parameters, sendsFile = false): Record<string, string> {
  if (parameters.size === 0) return {};
  // A list refuses `order=7`. So must the other routes, where it would otherwise pass for a parameter of the scope.
  for (const name of ['order', 'filter']) treeOf(parameters.get(name), name);
  const moved = treeOf(parameters.get(PARAMS), PARAMS);
  // A guard that checks `query.org` would not see `_params[org]`.
  const free = [...moved.keys()].find((name) => !isTakenName(name));
  if (free !== undefined) {
    throw badRequest(`"${PARAMS}" is only for names that the table uses itself. Send ${quoted(free)} by its own name.`);
  }
  const bare = [...parameters].filter(([name]) => !isTableParameter(name));
  // Only a file's route reads `format` and `fields` itself. Elsewhere they are params, which a guard may have checked.
  const replaced = bare.find(([name, value]) => moved.has(name) && !isDeepStrictEqual(moved.get(name), value));
  if (replaced && !sendsFile)
    throw badRequest(`The parameter ${quoted(replaced[0])} has another value under "${PARAMS}".`);
  return Object.fromEntries(
    [...bare, ...moved].flatMap(([name, value]): [string, string][] => {
      if (typeof value === 'string') return [[name, value]];
      const entries = flatten(value, name);
      const simple = isList(value) && [...value.values()].every((entry) => typeof entry === 'string');
      return simple ? [[name, entries.map(([, text]) => text).join(',')]] : entries;
    }),
  );
}
