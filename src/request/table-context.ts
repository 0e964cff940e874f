import type { DataTableContext, DataTableRequest } from '../declare/context.js';
import type { DataTablesModuleOptions } from '../declare/options.js';
import { otherParameters, readLocale, readTimeZone } from './context.js';
import type { Parameters } from './parameters.js';

export interface ContextSources {
  readonly request: DataTableRequest;
  readonly parameters: Parameters;
  readonly options: DataTablesModuleOptions;
  /** The answer is a file, whose `format` and `fields` are not meant for the hooks. */
  readonly sendsFile?: boolean;
  readonly extra?: Readonly<Record<string, unknown>>;
}

export function readContext({ request, parameters, options, sendsFile, extra }: ContextSources): DataTableContext {
  const timeZone = readTimeZone(parameters, options) ?? 'UTC';
  return {
    request,
    user: request.user,
    params: otherParameters(parameters, sendsFile),
    locale: readLocale(parameters, request.headers['accept-language'], options),
    timeZone,
    ...extra,
  };
}
