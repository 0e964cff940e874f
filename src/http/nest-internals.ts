// Holds everything that leans on what Nest does not document. `controllerFor` mounts a table without `addController`.
import { type CanActivate, type NestInterceptor, type Type, VersioningType } from '@nestjs/common';
import {
  type ApplicationConfig,
  type ContextId,
  ContextIdFactory,
  type DiscoveryService,
  ModuleRef,
  type ModulesContainer,
} from '@nestjs/core';

export type Wrapper = ReturnType<DiscoveryService['getProviders']>[number];

const ENHANCER_KEYS = ['__guards__', '__interceptors__', '__pipes__', '__exceptionFilters__'];
const INJECTION_KEY = /^((design|self|optional):(paramtypes|properties_metadata)|scope:options|__injectable__)$/;
/** Nest and its OpenAPI module read these from both a controller and its handlers, or give them another meaning there. */
const CONTROLLER_KEY = /^((path|host|__version__|__controller__)$|swagger\/)/;

/** Nest scans for controllers before providers exist, but registers their routes later. */
export function addController(table: Wrapper, controller: Type<object>, anchor: Wrapper): Wrapper {
  const host = table.host!;
  host.addController(controller);
  const added = host.controllers.get(controller)!;
  added.instance = new controller();
  // The scan links request-scoped guards to the classes that it saw: the table's own, and the app's to the anchor.
  for (const enhancer of [table, anchor].flatMap((wrapper) => wrapper.getEnhancersMetadata() ?? [])) {
    added.addEnhancerMetadata(enhancer);
  }
  return added;
}

function copyMetadata(from: object, to: object, isLeftOut: (key: string) => boolean): void {
  for (const key of Reflect.getMetadataKeys(from) as unknown[]) {
    if (typeof key !== 'string' || !(INJECTION_KEY.test(key) || isLeftOut(key)))
      Reflect.defineMetadata(key, Reflect.getMetadata(key, from), to);
  }
}

/** Copies guards, roles, versions and the rest, but not what describes the class's own dependencies. */
export function copyToController(tableClass: object, controller: object): void {
  copyMetadata(tableClass, controller, () => false);
}

/** Many guards look for a role on the handler alone. The guards themselves stay on the controller, or they would run twice. */
export function copyToHandler(tableClass: object, handler: object): void {
  copyMetadata(tableClass, handler, (key) => ENHANCER_KEYS.includes(key) || CONTROLLER_KEY.test(key));
}

/** `@Controller()` would reset the version and the scope. */
export function setPath(controller: object, path: string): void {
  Reflect.defineMetadata('path', path, controller);
}

/** Call it while providers are made: the app's own interceptors are added later, and the routes read the list last. */
export function addOutermostInterceptor(config: ApplicationConfig, interceptor: NestInterceptor): void {
  config.getGlobalInterceptors().unshift(interceptor);
}

/**
 * Keeps `CacheInterceptor` from storing a handler's answers, which depend on who asks and on every write. It skips a
 * request without a key. A subclass may make keys of its own, but stores nothing when it cannot learn for how long.
 */
export function keepOutOfCache(handler: object): void {
  const refuse = (): never => {
    throw new Error("A table's answers must not be cached.");
  };
  Reflect.defineMetadata('cache_module:cache_key', () => undefined, handler);
  Reflect.defineMetadata('cache_module:cache_ttl', refuse, handler);
}

interface ExpressLayer {
  readonly route?: { readonly path: unknown };
}

/** Express tries routes in order. This moves its newest before the first under `path`, and so before a later catch-all. */
export function moveNewestRouteBefore(express: { router?: { stack?: ExpressLayer[] } }, path: string): void {
  const stack = express.router?.stack ?? [];
  const place = stack.findIndex(({ route }) => typeof route?.path === 'string' && route.path.startsWith(path));
  if (place >= 0) stack.splice(place, 0, stack.pop()!);
}

export function hasEnhancers(method: object): boolean {
  return ENHANCER_KEYS.some((key) => Reflect.hasMetadata(key, method));
}

export function isGuarded(tableClass: object, config: ApplicationConfig): boolean {
  const own = (Reflect.getMetadata('__guards__', tableClass) as unknown[] | undefined) ?? [];
  return own.length + config.getGlobalGuards().length + config.getGlobalRequestGuards().length > 0;
}

const ownContexts = new WeakMap<object, ContextId>();

function moduleOf({ host }: Wrapper): ModuleRef {
  return host!.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

/** A stand-in inherits the real request's context, whose request-scoped providers would see the real request. */
export function giveOwnContext(standIn: object, controller: Wrapper): void {
  for (const holder of [standIn, (standIn as { raw?: object }).raw]) {
    const inherited = holder ? Object.getOwnPropertySymbols(Object.getPrototypeOf(holder)) : [];
    const mark = inherited.find(({ description }) => description === 'REQUEST_CONTEXT_ID');
    if (mark) Object.defineProperty(holder, mark, { value: undefined });
  }
  const contextId = ContextIdFactory.getByRequest(standIn);
  const provided = controller.isDependencyTreeDurable() ? contextId.payload : Object.assign(standIn, contextId.payload);
  moduleOf(controller).registerRequestByContextId(provided, contextId);
  ownContexts.set(standIn, contextId);
}

export function contextIdOf(request: object): ContextId {
  return ownContexts.get(request) ?? ContextIdFactory.getByRequest(request);
}

/** Gives the guards that Nest would run for the controller, in its order. The generated handlers have none. */
export async function guardsOf(
  controller: Wrapper,
  config: ApplicationConfig,
  request: object,
): Promise<CanActivate[]> {
  const instanceOf = async (guard: Wrapper): Promise<CanActivate> =>
    guard.isDependencyTreeStatic() && !guard.isTransient
      ? (guard.instance as CanActivate)
      : moduleOf(guard).resolve<CanActivate>(guard.token, contextIdOf(request), { strict: true });
  const guards = [...config.getGlobalGuards()];
  for (const scoped of config.getGlobalRequestGuards()) guards.push(await instanceOf(scoped));
  for (const own of (Reflect.getMetadata('__guards__', controller.metatype!) ?? []) as (CanActivate | Type)[])
    guards.push(typeof own === 'function' ? await instanceOf(controller.host!.injectables.get(own)!) : own);
  return guards;
}

/** Works out where a controller answers: under the global prefix, its first version and its module's path. */
export function mountedPath(
  path: string,
  controller: Wrapper,
  config: ApplicationConfig,
  modules: ModulesContainer,
): string {
  const modulePath = Reflect.getMetadata(`__module_path__${modules.applicationId}`, controller.host!.metatype) as
    string | undefined;
  const versioning = config.getVersioning();
  const [version] = [
    (Reflect.getMetadata('__version__', controller.metatype!) as unknown) ?? versioning?.defaultVersion,
  ].flat();
  const inUri = versioning?.type === VersioningType.URI && typeof version === 'string';
  const join = (...parts: unknown[]): string => `/${parts.filter(Boolean).join('/')}`.replace(/\/+/g, '/');
  const excluded = config
    .getGlobalPrefixOptions()
    .exclude?.some(({ pathRegex }) => pathRegex.test(join(modulePath, path)));
  const versionPrefix = inUri && (versioning.prefix === false ? '' : (versioning.prefix ?? 'v')) + version;
  return join(!excluded && config.getGlobalPrefix(), versionPrefix, modulePath, path);
}

/** Does what `@RouteConfig()` does, without needing the package of Fastify's adapter. */
export function setFastifyConfig(method: object, config: object): void {
  Reflect.defineMetadata('__fastify_route_config__', config, method);
}
