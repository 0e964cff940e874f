import { Inject, Injectable, Optional } from '@nestjs/common';
import type { DataTablesModuleOptions } from '../../declare/options.js';
import { checkModuleMenu } from '../../definition/navigation-checks.js';
import { knownLocale, knownTimeZone } from '../../request/context.js';
import { DeclarationError, within } from '../../support/errors.js';
import { OPTIONS } from '../tokens.js';

function originOf(address: string): string {
  const origin = URL.canParse(address) ? new URL(address).origin : 'null';
  if (origin !== 'null') return origin;
  throw new DeclarationError(`"${address}" in trustedOrigins is not an origin such as https://admin.example.com.`);
}

function checked(options: DataTablesModuleOptions): DataTablesModuleOptions {
  const { locale, timeZone, trustedOrigins = [] } = options;
  if (locale !== undefined && !knownLocale(locale))
    throw new DeclarationError(`"${locale}" is not a locale such as en-GB.`);
  if (timeZone !== undefined && !knownTimeZone(timeZone)) {
    throw new DeclarationError(`"${timeZone}" is not a time zone such as Europe/Paris.`);
  }
  checkModuleMenu(options);
  return { ...options, locale: locale && knownLocale(locale), trustedOrigins: trustedOrigins.map(originOf) };
}

/** Checks and holds the module's options. */
@Injectable()
export class Settings {
  readonly options: DataTablesModuleOptions;
  readonly path: string;

  constructor(@Optional() @Inject(OPTIONS) given: DataTablesModuleOptions = {}) {
    this.options = within('DataTablesModule', () => checked(given));
    this.path = (given.path ?? 'datatables').replace(/^\/+|\/+$/g, '');
  }
}
