// Reads in which language and shape a request wants its messages.
import type { DataTableRequest } from '../../declare/context.js';
import type { DataTablesModuleOptions } from '../../declare/options.js';
import type { Language } from '../../languages/language.js';
import { loadLanguage } from '../../languages/load.js';
import { readBoolean } from '../../query/typed-boolean.js';
import { readLocale } from '../../request/context.js';
import { type Parameters, textOf } from '../../request/parameters.js';
import { RequestError } from '../../support/errors.js';
import { urlParameters } from './incoming.js';

export interface Asker {
  readonly request: DataTableRequest;
  readonly options: DataTablesModuleOptions;
  /** These are set once a call has started. Until then, only the URL is looked at. */
  parameters?: Parameters;
}

function wantedLocale({ request, options, parameters: known }: Asker): string | undefined {
  try {
    const parameters = known ?? urlParameters(request);
    const wanted = readBoolean(textOf(parameters.get('_translate'), '_translate')) ?? options.translateMessages;
    return wanted ? readLocale(parameters, request.headers['accept-language'], options) : undefined;
  } catch (error) {
    // These parameters may be the very thing that is being refused.
    if (error instanceof RequestError) return undefined;
    throw error;
  }
}

/** Gives nothing where messages stay English. */
export async function languageFor(asker: Asker): Promise<Language | undefined> {
  const locale = wantedLocale(asker);
  return locale ? loadLanguage(locale) : undefined;
}

export function wantsNamedRows({ parameters }: Asker): boolean {
  return parameters?.get('_namedRows') === '1';
}
