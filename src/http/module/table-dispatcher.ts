import type { Server } from 'node:http';
import { Inject, Injectable, type OnModuleInit, StreamableFile, type Type } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { DataTableRequest } from '../../declare/context.js';
import { declaredTable } from '../../declare/metadata.js';
import { ChangeFeed } from '../../live/change-feed.js';
import { type Call, type CallSources, isNarrowed, startCall } from '../../operations/call.js';
import { readContext } from '../../request/table-context.js';
import { checkBodyDepth } from '../../request/depth.js';
import type { Parameters } from '../../request/parameters.js';
import { badRequest } from '../../support/errors.js';
import { refuseCrossSite } from '../routes/cross-site.js';
import { withHttpErrors } from '../routes/exceptions.js';
import { listParameters, splitUrl, urlParameters } from '../routes/incoming.js';
import { keepJsonBody } from '../routes/mislabelled-json.js';
import { type Exchange, isWrite, type PathValues, type Route } from '../routes/route.js';
import { loggingIfSlow } from '../routes/slow-requests.js';
import { departureOf, madeInFull } from '../routes/streaming.js';
import type { Dispatcher } from '../routes/table-controller.js';
import { type Asker, languageFor } from '../routes/translation.js';
import { leaveUploadsUnparsed } from '../routes/upload.js';
import { verbatim } from '../routes/verbatim.js';
import { Menus } from './menus.js';
import { Neighbourhood } from './neighbourhood.js';
import { Settings } from './settings.js';
import { SiteMap } from './site-map.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';
import { type Tenancy, Tenants } from './tenants.js';

/** The request's own path is right under any prefix, version or mount point. */
function tableAddress(request: DataTableRequest, route: Route): string {
  const steps = splitUrl(request).path.split('/');
  return steps.slice(0, steps.length - (route.path ? route.path.split('/').length : 0)).join('/');
}

/** Takes a request that has passed the guards to its table's operation. */
@Injectable()
export class TableDispatcher implements Dispatcher, OnModuleInit {
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(Tenants) private readonly tenants: Tenants,
    @Inject(SiteMap) private readonly siteMap: SiteMap,
    @Inject(Menus) private readonly menus: Menus,
    @Inject(Neighbourhood) private readonly neighbourhood: Neighbourhood,
    @Inject(Settings) private readonly settings: Settings,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(HttpAdapterHost) private readonly http: HttpAdapterHost,
  ) {}

  onModuleInit(): void {
    // An application context has no server.
    (this.http.httpAdapter?.getHttpServer() as Server | undefined)?.prependListener('request', keepJsonBody);
    if (this.http.httpAdapter?.getType() === 'fastify') leaveUploadsUnparsed(this.http.httpAdapter.getInstance());
  }

  dispatch(tableClass: Type, route: Route, request: DataTableRequest, response: unknown): Promise<unknown> {
    const asker: Asker = { request, options: this.settings.options };
    return withHttpErrors(async () => {
      if (isWrite(route)) refuseCrossSite(request, this.settings.options.trustedOrigins);
      if (isWrite(route) && !route.takesFile) checkBodyDepth(request.body);
      const registered = this.registry.get(declaredTable(tableClass)!.name);
      const parameters = route.takesQuery ? listParameters(request) : urlParameters(request);
      for (const name of route.ignores ?? []) parameters.delete(name);
      const setHeader = (name: string, value: string): void =>
        void this.http.httpAdapter.setHeader(response, name, value);
      // Answers depend on who asks, so no shared cache may keep them.
      setHeader('Cache-Control', 'no-store');
      const { call, tenancy } = await this.call(registered, request, parameters, tableAddress(request, route), {
        signal: departureOf(response),
        sendsFile: route.sendsFile,
        response,
      });
      asker.parameters = parameters;
      if (route.takesFile && isNarrowed(call))
        throw badRequest('An import cannot be narrowed. Put the parent in a column of the file.');
      const menu: Exchange['menu'] = (page) => this.menus.menuFor({ request, response }, call, page);
      const announce = (): void =>
        tenancy.afterCommit(() => this.feed.announce(this.registry.affectedBy(registered), tenancy.origin));
      const listen: Exchange['listen'] = (listening) =>
        this.feed.open(call.table.name, listening, tenancy.origin.tenant);
      const exchange: Exchange = {
        response,
        setHeader,
        announce,
        listen,
        menu,
        language: () => languageFor(asker),
        withHttpErrors: (work) => withHttpErrors(work, asker),
      };
      const answer = await loggingIfSlow(call, route.name, () =>
        route.run(call, request.params as PathValues, exchange),
      );
      // An answer that is streamed may write after it has begun, so its route announces that itself.
      const isAnnounced = route.takesFile || answer instanceof StreamableFile;
      if (isWrite(route) && !isAnnounced && !(route.previews && call.parsed.wantsPreview())) announce();
      if (!(answer instanceof StreamableFile)) return answer;
      // The app takes its connection back as soon as we return.
      return verbatim(request, tenancy.isOnLoan && !route.live ? await madeInFull(response, answer) : answer);
    }, asker);
  }

  async call(
    registered: RegisteredTable,
    request: DataTableRequest,
    parameters: Parameters,
    address: string,
    {
      extra,
      signal,
      sendsFile,
      response,
    }: Pick<CallSources, 'extra' | 'signal' | 'sendsFile'> & { response?: unknown },
  ): Promise<{ call: Call; tenancy: Tenancy }> {
    const { options } = this.settings;
    const context = readContext({ request, parameters, options, extra, sendsFile });
    const tenancy = await this.tenants.enter(registered, context, signal);
    const { hooks, actions } = await this.registry.instanceFor(tenancy.registered, request);
    const addresses = this.siteMap.addresses(request, address);
    const { table } = tenancy.registered;
    const neighbours = this.neighbourhood.around(registered, { request, response }, context, async (other, standIn) => {
      const place = this.siteMap.addressOf(other, request);
      return (await this.call(other, standIn, urlParameters(standIn), place, { signal })).call;
    });
    const call = await startCall({
      neighbours,
      table,
      hooks,
      actions,
      request,
      parameters,
      addresses,
      options,
      extra,
      signal,
      sendsFile,
    });
    return { call, tenancy };
  }
}
