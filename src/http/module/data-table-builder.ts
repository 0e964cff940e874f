import { Inject, Injectable } from '@nestjs/common';
import type { Action } from '../../declare/action.js';
import type { Actions } from '../../declare/actions.js';
import type { AnyColumnOptions, ColumnDeclaration } from '../../declare/column-options.js';
import type { DataTableRequest } from '../../declare/context.js';
import type { DataTableOptions, DataTablesModuleOptions, TenantOptions } from '../../declare/options.js';
import { PlainSchema } from '../../definition/plain-schema.js';
import { resolveActions } from '../../definition/resolve-actions.js';
import { resolveTable } from '../../definition/resolve-table.js';
import { type Call, startCall } from '../../operations/call.js';
import { describeTable } from '../../operations/config.js';
import { list, listAll } from '../../operations/list.js';
import type { Parameters } from '../../request/parameters.js';
import { checkViews } from '../../request/views.js';
import { ArraySource } from '../../source/plain/array-source.js';
import { DeclarationError, within } from '../../support/errors.js';
import type { DataTableConfig } from '../../wire/config.js';
import type { DataTableResponse, DataTableRow } from '../../wire/list.js';
import type { ColumnKind } from '../../wire/values.js';
import { withHttpErrors } from '../routes/exceptions.js';
import { listParameters, splitUrl } from '../routes/incoming.js';
import type { Asker } from '../routes/translation.js';
import { Settings } from './settings.js';
import { SiteMap } from './site-map.js';
import { TableRegistry } from './table-registry.js';

/** A column of a table built in code: a key alone for text, or a key with a kind and that kind's options. */
export type BuiltColumn = string | ({ key: string; kind?: ColumnKind } & AnyColumnOptions);

interface Blueprint {
  readonly options: DataTableOptions & { name: string };
  readonly defaults: DataTablesModuleOptions;
  readonly columns: readonly ColumnDeclaration[];
  readonly items: readonly object[];
}

type Opener = (
  blueprint: Blueprint,
  request: DataTableRequest,
  parameters: Parameters,
  address: string,
) => Promise<Call>;

/** A table over an array. It is immutable, so one can be kept and given other data for each request. */
export class BuiltDataTable {
  /** @internal */
  constructor(
    private readonly open: Opener,
    private readonly blueprint: Blueprint,
  ) {}

  /** Sets the columns. */
  columns(columns: readonly BuiltColumn[]): BuiltDataTable {
    const declared = columns.map((column): ColumnDeclaration => {
      const { key, kind = 'text', ...options } = typeof column === 'string' ? { key: column } : column;
      return { key, kind, options };
    });
    return this.with({ columns: declared });
  }

  /** Sets the rows. They are read, never changed. */
  data(items: readonly object[]): BuiltDataTable {
    return this.with({ items });
  }

  /** Adds the action column. Each action needs `linkToUrl` or `setEntityClass`, since an array has no routes. */
  actions(actions: Actions | readonly Action[]): BuiltDataTable {
    return this.with({ options: { ...this.blueprint.options, actions } });
  }

  /** Answers a list request: paging, sorting and search over the array. */
  handle(request: DataTableRequest): Promise<DataTableResponse> {
    return this.run(request, /$/, (call) => list(call, call.addresses.own));
  }

  /** Every row, for client-side processing. Serve it at `all` under the list's address. */
  all(request: DataTableRequest): Promise<{ data: DataTableRow[] }> {
    return this.run(request, /\/all$/, listAll);
  }

  /** Gives the configuration that `<data-table>` needs. Serve it at `config` under the list's address. */
  config(request: DataTableRequest): Promise<DataTableConfig> {
    return this.run(request, /\/config$/, async (call) => {
      const { urls, ...config } = await describeTable(call);
      return { ...config, urls: { list: urls.list, all: urls.all, assets: urls.assets } };
    });
  }

  private run<Result>(
    request: DataTableRequest,
    suffix: RegExp,
    operation: (call: Call) => Promise<Result>,
  ): Promise<Result> {
    const address = splitUrl(request).path.replace(suffix, '');
    const asker: Asker = { request, options: this.blueprint.defaults };
    return withHttpErrors(async () => {
      const parameters = listParameters(request);
      const call = await this.open(this.blueprint, request, parameters, address);
      asker.parameters = parameters;
      return operation(call);
    }, asker);
  }

  private with(changes: Partial<Blueprint>): BuiltDataTable {
    return new BuiltDataTable(this.open, { ...this.blueprint, ...changes });
  }
}

/** Builds tables in code, over arrays, for your own controllers to serve. */
@Injectable()
export class DataTableBuilder {
  /** @internal */
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(SiteMap) private readonly siteMap: SiteMap,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  /** Example: `builder.createDataTable('jobs').columns(['name', { key: 'runs', kind: 'number' }]).data(jobs).handle(request)`. */
  createDataTable(
    name: string,
    options: Omit<
      DataTableOptions,
      | 'name'
      | 'dataSource'
      | 'live'
      | 'count'
      | 'statementTimeoutMs'
      | 'slowRequestMs'
      | 'menu'
      | 'related'
      | keyof TenantOptions
    > = {},
  ): BuiltDataTable {
    const open: Opener = (...given) => this.open(...given);
    return new BuiltDataTable(open, {
      options: { ...options, name },
      defaults: this.settings.options,
      columns: [],
      items: [],
    });
  }

  private open(
    { options, defaults, columns, items }: Blueprint,
    request: DataTableRequest,
    parameters: Parameters,
    address: string,
  ): Promise<Call> {
    const { name } = options;
    return within(`Table "${name}"`, () => {
      const definition = resolveTable({
        name,
        options,
        columns,
        defaults,
        schema: new PlainSchema(columns, options.key),
      });
      if (definition.filters.some(({ settings }) => settings.custom)) {
        throw new DeclarationError('a custom filter needs an entity or a handler. Filter the array before data().');
      }
      checkViews(definition, false);
      const actions = resolveActions(definition, {});
      this.registry.checkTargets(actions);
      return startCall({
        table: { definition, source: new ArraySource(definition, items) },
        hooks: {},
        actions,
        request,
        parameters,
        addresses: this.siteMap.addresses(request, address),
        options: defaults,
      });
    });
  }
}
