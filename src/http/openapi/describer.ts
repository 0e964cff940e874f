// Writes the metadata that @nestjs/swagger's decorators would, so that the package need not be installed.
import { STATUS_CODES } from 'node:http';
import { Inject, Injectable } from '@nestjs/common';
import { PARAMS } from '../../wire/params.js';
import { TableDiscovery } from '../module/table-discovery.js';
import { type RegisteredTable, TableRegistry } from '../module/table-registry.js';
import { type Route, serves } from '../routes/route.js';
import { ROUTES } from '../routes/routes.js';
import { type Operation, operationsOf } from './operations.js';
import { ERROR, filterKeys, type Schema, TEXT } from './schemas.js';

const KEYS = {
  tags: 'swagger/apiUseTags',
  operation: 'swagger/apiOperation',
  excluded: 'swagger/apiExcludeEndpoint',
  parameters: 'swagger/apiParameters',
  responses: 'swagger/apiResponse',
};

/** Stands for a value that can be computed only later, when a document is made. */
function lazy<Value extends object>(blank: Value, compute: () => Value): Value {
  let filled = false;
  const fill = (): Value => {
    if (!filled) Object.assign(blank, compute());
    filled = true;
    return blank;
  };
  return new Proxy(blank, {
    get: (_, key): unknown => Reflect.get(fill(), key),
    has: (_, key) => Reflect.has(fill(), key),
    ownKeys: () => Reflect.ownKeys(fill()),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(fill(), key),
  });
}

const PARAMS_IN_QUERY = {
  name: PARAMS,
  in: 'query',
  required: false,
  description: 'Values for the hooks whose names the table uses itself, such as `_params[order]=7`.',
  style: 'deepObject',
  explode: true,
  schema: { type: 'object', additionalProperties: TEXT },
};

function content(schemas: Record<string, Schema>): object {
  return Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]));
}

function inQuery(parameters: Record<string, Schema>, required = false): object[] {
  return Object.entries(parameters).map(([name, { description, ...schema }]) => ({
    name,
    in: 'query',
    required,
    description,
    schema,
  }));
}

function parametersOf(route: Route, { query = {} }: Operation, { table, actions }: RegisteredTable): object[] {
  const named = actions.list.filter((action) => serves(route, action)).map(({ name }) => name);
  const inPath = [...route.path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: name === 'action' && named.length > 0 ? { ...TEXT, enum: named } : TEXT,
  }));
  const { filter, ...others } = query;
  const filters = filter ? filterKeys(table.definition).map((key): [string, Schema] => [`filter[${key}]`, TEXT]) : [];
  return [
    ...inPath,
    ...inQuery({ ...others, ...Object.fromEntries(filters), locale: TEXT, timeZone: TEXT, _translate: TEXT }),
    PARAMS_IN_QUERY,
  ];
}

function responsesOf(status: number, { answer, errors, invalid }: Omit<Operation, 'summary'>): object {
  const failures = errors.map(
    (code) =>
      [
        code,
        {
          description: STATUS_CODES[code],
          content: content({ 'application/json': (code === 422 && invalid) || ERROR }),
        },
      ] as const,
  );
  return {
    [status]: { description: STATUS_CODES[status], ...(answer && { content: content(answer) }) },
    ...Object.fromEntries(failures),
  };
}

@Injectable()
export class OpenApiDescriber {
  constructor(@Inject(TableDiscovery) discovery: TableDiscovery, @Inject(TableRegistry) registry: TableRegistry) {
    for (const { declaration, controller } of discovery.tables) {
      const owner = controller.metatype!;
      if (!Reflect.hasMetadata(KEYS.tags, owner)) Reflect.defineMetadata(KEYS.tags, [declaration.name], owner);
      const registered = (): RegisteredTable => {
        registry.load();
        return registry.get(declaration.name);
      };
      for (const route of ROUTES) {
        const method = (owner.prototype as Record<string, object | undefined>)[route.name];
        if (!method) continue;
        const isOff = declaration.options.exportable === false && route.path === 'export';
        if (isOff) Reflect.defineMetadata(KEYS.excluded, { disable: true }, method);
        else this.describeRoute(method, route, registered);
      }
    }
    this.describeShared(discovery.shared.metatype!);
  }

  private describeRoute(method: object, route: Route, registered: () => RegisteredTable): void {
    const operation = (): Operation => operationsOf(registered().table, registered().actions)[route.name]!;
    const heading = (): object => {
      const { summary, body } = operation();
      return {
        summary,
        ...(body && {
          requestBody: {
            required: !route.takesQuery && route.name !== 'customAction',
            content: content({ [route.takesFile ? 'application/octet-stream' : 'application/json']: body }),
          },
        }),
      };
    };
    Reflect.defineMetadata(KEYS.operation, lazy({}, heading), method);
    Reflect.defineMetadata(
      KEYS.parameters,
      lazy<object[]>([], () => parametersOf(route, operation(), registered())),
      method,
    );
    Reflect.defineMetadata(
      KEYS.responses,
      lazy({}, () => responsesOf(route.status ?? 200, operation())),
      method,
    );
  }

  private describeShared(owner: { prototype: unknown }): void {
    Reflect.defineMetadata(KEYS.tags, ['datatables'], owner);
    for (const name of ['delete', 'editForm', 'saveEditForm']) {
      const method = (owner.prototype as Record<string, object>)[name]!;
      Reflect.defineMetadata(KEYS.operation, { summary: "Redirect to the table's own route" }, method);
      Reflect.defineMetadata(KEYS.parameters, inQuery({ entity: TEXT, id: TEXT }, true), method);
      Reflect.defineMetadata(KEYS.responses, responsesOf(307, { errors: [400, 404] }), method);
    }
  }
}
