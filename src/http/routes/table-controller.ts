import {
  Controller,
  Delete,
  Get,
  HttpCode,
  Inject,
  Patch,
  Post,
  Req,
  Res,
  SerializeOptions,
  type Type,
} from '@nestjs/common';
import type { DataTableRequest } from '../../declare/context.js';
import { declaredTable, type TableDeclaration } from '../../declare/metadata.js';
import { declaredActions, isServed } from '../../definition/resolve-actions.js';
import { DeclarationError } from '../../support/errors.js';
import { copyToController, copyToHandler, keepOutOfCache, setFastifyConfig } from '../nest-internals.js';
import { DISPATCHER } from '../tokens.js';
import { type Route, serves } from './route.js';
import { ROUTES } from './routes.js';
import { TAKES_FILE } from './upload.js';
import { allowVerbatim } from './verbatim.js';

const TABLE_CLASS = 'nestjs-datatables:controller-of';
const METHODS = { GET: Get, POST: Post, PATCH: Patch, DELETE: Delete };

export interface Dispatcher {
  dispatch(tableClass: Type, route: Route, request: DataTableRequest, response: unknown): Promise<unknown>;
}

function routesOf(tableClass: Type, { entity, options }: TableDeclaration): Route[] {
  // The hook needs an instance, which comes after the routes. Those of actions that it leaves out answer 404.
  const undecided = entity !== undefined && 'configureActions' in tableClass.prototype;
  const served = [...declaredActions(options)]
    .map(({ settings }) => settings)
    .filter((action) => isServed(action, entity));
  return ROUTES.filter((route) => {
    if (route.live) return options.live === true;
    return !route.actions || undecided || served.some((action) => serves(route, action));
  });
}

/** Without a `dispatcher`, Nest injects one. */
export function buildController(tableClass: Type, dispatcher?: () => Dispatcher): Type<object> {
  const declaration = declaredTable(tableClass);
  if (!declaration) throw new DeclarationError(`${tableClass.name} is not a table. Decorate it with @AsDataTable().`);

  class Generated {
    declare injected: Dispatcher;
  }
  const { prototype } = Generated;
  Object.defineProperty(Generated, 'name', { value: `${tableClass.name}Controller` });
  Controller()(Generated);
  // Rows hold only declared columns already, and an app-wide `excludeAll` would empty them.
  SerializeOptions({ strategy: 'exposeAll' })(Generated);
  copyToController(tableClass, Generated);
  allowVerbatim(Generated);
  Reflect.defineMetadata(TABLE_CLASS, tableClass, Generated);
  if (!dispatcher) Inject(DISPATCHER)(prototype, 'injected');

  for (const route of routesOf(tableClass, declaration)) {
    const value = function (this: Generated, request: DataTableRequest, response: unknown): Promise<unknown> {
      return (dispatcher?.() ?? this.injected).dispatch(tableClass, route, request, response);
    };
    const descriptor = {
      value: Object.defineProperty(value, 'name', { value: route.name }),
      writable: true,
      configurable: true,
    };
    Object.defineProperty(prototype, route.name, descriptor);
    copyToHandler(tableClass, value);
    keepOutOfCache(value);
    if (route.takesFile) setFastifyConfig(value, { [TAKES_FILE]: true });
    Req()(prototype, route.name, 0);
    Res({ passthrough: true })(prototype, route.name, 1);
    HttpCode(route.status ?? 200)(prototype, route.name, descriptor);
    METHODS[route.method](route.path)(prototype, route.name, descriptor);
  }
  return Generated;
}

export function tableClassOf(controller: object): Type | undefined {
  return Reflect.getOwnMetadata(TABLE_CLASS, controller) as Type | undefined;
}

/**
 * The table's controller, for listing in a module's `controllers` yourself. The module otherwise adds it for you
 * through an undocumented part of Nest; this way does not need that.
 *
 * Example: `@Module({ providers: [TownsTable], controllers: [controllerFor(TownsTable)] })`.
 */
export function controllerFor(tableClass: Type<object>): Type<object> {
  return buildController(tableClass);
}
