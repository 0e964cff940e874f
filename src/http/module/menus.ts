import { ForbiddenException, Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { type DataTableRequest, inWords } from '../../declare/context.js';
import type { DataTableMenuOptions, DataTableMenuPlace } from '../../declare/navigation.js';
import type { Call } from '../../operations/call.js';
import { namedLooks, type PageRoute } from '../../operations/links.js';
import { findAsset } from '../../page/assets.js';
import { withQuery } from '../../rows/caller.js';
import { refusalIn, suggest } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { chunks, groupBy } from '../../support/objects.js';
import type { Menu, MenuEntry } from '../../wire/menu.js';
import { moveNewestRouteBefore } from '../nest-internals.js';
import { splitUrl } from '../routes/incoming.js';
import { type Admission, Doorman, type Visitor } from './doorman.js';
import { Settings } from './settings.js';
import { SiteMap } from './site-map.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

/** Guards may each need a connection, so only this many tables are asked at a time. */
const ASKED_TOGETHER = 8;

function placeOf({ declaration }: RegisteredTable): DataTableMenuPlace {
  return declaration.options.menu || {};
}

/** Makes each caller's menu, and leads from the module's own address to the first table in it. */
@Injectable()
export class Menus implements OnModuleInit {
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(Doorman) private readonly doorman: Doorman,
    @Inject(SiteMap) private readonly siteMap: SiteMap,
    @Inject(Settings) private readonly settings: Settings,
    @Inject(HttpAdapterHost) private readonly http: HttpAdapterHost,
  ) {}

  async onModuleInit(): Promise<void> {
    // An application context has no server.
    if (!this.settings.options.menu || !this.http.httpAdapter) return;
    this.serveHome();
    await this.warnOfUnknownIcons();
  }

  private get options(): DataTableMenuOptions {
    const { menu } = this.settings.options;
    return typeof menu === 'object' ? menu : {};
  }

  private async warnOfUnknownIcons(): Promise<void> {
    this.registry.load();
    const used = [...this.listed().map(placeOf), ...(this.options.links ?? [])].flatMap(({ icon }) => icon ?? []);
    if (used.length === 0) return;
    const drawings = String((await findAsset('icons.svg'))!.plain);
    const known = [...drawings.matchAll(/<symbol id="([^"]+)"/g)].map(([, name]) => name!);
    for (const icon of new Set(used))
      if (!known.includes(icon)) log.warn(`The menu has no icon named "${icon}". ${suggest(icon, known)}`);
  }

  /** The address is in no controller, where an app-wide guard would judge it without any table's metadata. */
  private serveHome(): void {
    const adapter = this.http.httpAdapter;
    const home = this.siteMap.sharedAddress('').replace(/(?<=.)\/$/, '');
    adapter.get(home, (request: DataTableRequest, response: unknown) => this.leadOn({ request, response }));
    if (adapter.getType() === 'express')
      moveNewestRouteBefore(adapter.getInstance(), `${this.siteMap.sharedAddress('ajax')}/`);
  }

  async menuFor(visitor: Visitor, call: Call, route: PageRoute): Promise<Menu | undefined> {
    if (!this.settings.options.menu) return undefined;
    const { title, links = [] } = this.options;
    const { context } = call;
    const query = withQuery('', namedLooks(call));
    const isCurrent = ({ declaration }: RegisteredTable): boolean => declaration.name === call.table.name;
    const admits = async (table: RegisteredTable): Promise<RegisteredTable[]> =>
      isCurrent(table) || (await this.doorman.ask(visitor, table, route, query.slice(1))).isAdmitted ? [table] : [];
    const admitted: RegisteredTable[] = [];
    for (const some of chunks(this.listed(), ASKED_TOGETHER))
      admitted.push(...(await Promise.all(some.map(admits))).flat());

    const entryOf = (table: RegisteredTable): MenuEntry => {
      const { options, title: usual } = table.table.definition;
      return {
        label: inWords(options.title ?? usual, context),
        url: `${this.siteMap.addressOf(table, visitor.request)}/${route}${query}`,
        icon: placeOf(table).icon,
        current: isCurrent(table),
      };
    };
    return {
      title: inWords(title, context),
      groups: [...groupBy(admitted, (table) => inWords(placeOf(table).group, context))].map(([group, tables]) => ({
        title: group,
        entries: tables.map(entryOf),
      })),
      links: links.map(({ label, url, icon }) => ({ label: inWords(label, context), url, icon })),
    };
  }

  /** The tables without a group come first. */
  private listed(): RegisteredTable[] {
    const isGrouped = (table: RegisteredTable): number => Number(placeOf(table).group !== undefined);
    return this.registry
      .all()
      .filter(({ declaration }) => declaration.options.menu !== false)
      .sort((one, other) => isGrouped(one) - isGrouped(other));
  }

  private async leadOn(visitor: Visitor): Promise<unknown> {
    const { request, response } = visitor;
    const adapter = this.http.httpAdapter;
    const { query } = splitUrl(request);
    adapter.setHeader(response, 'Cache-Control', 'no-store');
    let challenge: Admission | undefined;
    for (const table of this.listed()) {
      const admission = await this.doorman.ask(visitor, table, 'page', query);
      if (admission.isAdmitted)
        return adapter.redirect(response, 302, `${this.siteMap.addressOf(table, request)}/page${query && `?${query}`}`);
      if (refusalIn(admission.error)?.statusCode === 401) challenge ??= admission;
    }
    if (!challenge) throw new ForbiddenException();
    // The app's filters, or the browser, can now ask the caller to sign in.
    const scheme = challenge.headers.get('www-authenticate');
    if (typeof scheme === 'string') adapter.setHeader(response, 'WWW-Authenticate', scheme);
    throw challenge.error;
  }
}
