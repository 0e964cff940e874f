import { Controller, Delete, Get, Inject, Post, Redirect, Req, SerializeOptions, SetMetadata } from '@nestjs/common';
import { ActionType } from '../../declare/action.js';
import type { DataTableRequest } from '../../declare/context.js';
import { flatten, textOf } from '../../request/parameters.js';
import { ADDRESSED_IN_BODY } from '../../request/posted-form.js';
import { routeOf } from '../../rows/row-actions.js';
import { withQuery } from '../../rows/caller.js';
import { badRequest, quoted, RequestError } from '../../support/errors.js';
import { isDictionary, isScalar } from '../../support/objects.js';
import { keepOutOfCache } from '../nest-internals.js';
import { withHttpErrors } from '../routes/exceptions.js';
import { urlParameters } from '../routes/incoming.js';
import { allowVerbatim, verbatim } from '../routes/verbatim.js';
import { SHARED_CONTROLLER } from '../tokens.js';
import { SiteMap } from './site-map.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

type Redirection = Promise<{ url: string }>;

const Uncached: MethodDecorator = (_class, _name, { value }) => keepOutOfCache(value as object);

/** Serves the addresses that all tables share. They only redirect, so the table's own guards decide. */
@Controller()
@allowVerbatim
// An app-wide `excludeAll` would empty the redirection.
@SerializeOptions({ strategy: 'exposeAll' })
@SetMetadata(SHARED_CONTROLLER, true)
export class DataTablesController {
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(SiteMap) private readonly siteMap: SiteMap,
  ) {}

  @Delete('ajax/delete')
  @Redirect('', 307)
  delete(@Req() request: DataTableRequest): Redirection {
    return this.redirect(request, ActionType.Delete);
  }

  @Get('ajax/edit-form')
  @Uncached
  @Redirect('', 307)
  editForm(@Req() request: DataTableRequest): Redirection {
    return this.redirect(request, ActionType.Edit);
  }

  @Post('ajax/edit-form')
  @Redirect('', 307)
  saveEditForm(@Req() request: DataTableRequest): Redirection {
    return this.redirect(request, ActionType.Edit);
  }

  private redirect(request: DataTableRequest, type: ActionType): Redirection {
    return withHttpErrors(() => {
      const parameters = urlParameters(request);
      const inBody = !parameters.has('entity') || !parameters.has('id');
      const [entity, id] = ['entity', 'id'].map((name) => {
        const posted = isDictionary(request.body) ? request.body[name] : undefined;
        const text = textOf(parameters.get(name), name) || (isScalar(posted) ? String(posted) : '');
        parameters.delete(name);
        if (text === '' || /\p{Surrogate}/u.test(text)) throw badRequest(`The parameter "${name}" is required.`);
        return text;
      }) as [string, string];

      const url = this.siteMap.addressOf(this.tableNamed(entity), request) + routeOf({ type, name: type }, id);
      const mark = inBody && request.method === 'POST' ? { [ADDRESSED_IN_BODY]: 1 } : {};
      return Promise.resolve(
        verbatim(request, { url: withQuery(url, { ...Object.fromEntries(flatten(parameters)), ...mark }) }),
      );
    });
  }

  private tableNamed(entity: string): RegisteredTable {
    const named = this.registry.find(entity);
    const [table, ...others] = named ? [named] : this.registry.showing(entity);
    if (!table) throw new RequestError(404, `There is no table or entity named ${quoted(entity)}.`);
    if (others.length > 0) throw badRequest(`Several tables show ${quoted(entity)}. Give a table's name instead.`);
    return table;
  }
}
