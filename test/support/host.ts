// What an app, and the proxy before it, may put around the tables.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { APP_FILTER, APP_INTERCEPTOR } from '@nestjs/core';
import { map, tap, timeout } from 'rxjs';
import type { AppSetup, TestApp } from './app.js';
import { thorough } from './thorough.js';

export const wrapping = (wrap: (answer: any) => unknown) => ({
  intercept: (_: unknown, next: any) => next.handle().pipe(map(wrap)),
});

export const reshaping = (reshape: (body: any, status: number) => unknown, fixedStatus?: number) => ({
  catch(error: any, host: any) {
    const status = error.getStatus?.() ?? 500;
    const body = reshape(error.getResponse?.() ?? error, status);
    host
      .switchToHttp()
      .getResponse()
      .status(fixedStatus ?? status)
      .send(body);
  },
});

/** Makes its own keys, so no metadata on a handler can take them away. */
export class UrlCache extends CacheInterceptor {
  protected override trackBy(context: any) {
    const { method, url } = context.switchToHttp().getRequest();
    return method === 'GET' ? url : undefined;
  }
}

/** Reads the whole answer, sets a header once it has it, and does not wait for ever. */
const logging = {
  intercept: (context: any, next: any) =>
    next.handle().pipe(
      timeout(60_000),
      tap(
        (answer) =>
          void context
            .switchToHttp()
            .getResponse()
            .header('X-Logged', String(JSON.stringify(answer)?.length)),
      ),
    ),
};

/** The same app with an envelope, two caches, a log, a filter that keeps only the message, and trust in its proxy. */
export function crowded(setup: AppSetup): AppSetup {
  return {
    ...setup,
    trustProxy: true,
    imports: [...(setup.imports ?? []), CacheModule.register({ ttl: 600_000 })],
    providers: [
      ...(setup.providers ?? []),
      { provide: APP_INTERCEPTOR, useValue: logging },
      { provide: APP_INTERCEPTOR, useClass: CacheInterceptor },
      { provide: APP_INTERCEPTOR, useValue: wrapping((payload) => ({ ok: true, result: { payload } })) },
      { provide: APP_INTERCEPTOR, useClass: UrlCache },
      { provide: APP_FILTER, useValue: reshaping(({ message }) => ({ failure: { message } })) },
    ],
  };
}

/** Serves the app under /office for the enclosing `describe`. Unless `silent`, it tells the app so. */
export function useProxy(app: TestApp, { silent = false } = {}) {
  const proxy = { url: '' };
  const server = createServer((from, to) => {
    if (!from.url!.startsWith('/office/')) return void to.writeHead(404).end();
    const headers = { ...from.headers, ...(!silent && { 'x-forwarded-prefix': '/office' }) };
    const onward = request(app.url + from.url!.slice('/office'.length), { method: from.method, headers, agent: false });
    onward.on('response', (answer) => answer.pipe(to.writeHead(answer.statusCode!, answer.headers)));
    onward.on('error', () => to.destroy());
    to.on('close', () => onward.destroy());
    from.pipe(onward);
  });
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    proxy.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/office`;
  });
  afterAll(() => server.close().closeAllConnections());
  return proxy;
}

/** For `describe.each`: `around` changes the app's setup, `front` gives the address that callers use. */
export const hosts = [
  {
    host: 'a bare app',
    keepsErrors: true,
    around: (setup: AppSetup) => setup,
    front: (app: TestApp): { url: string } => app,
    unwrap: (body: any) => body,
  },
  {
    host: 'a crowded app behind a proxy',
    keepsErrors: false,
    around: crowded,
    front: (app: TestApp) => useProxy(app),
    unwrap: (body: any) => body.result.payload,
  },
].slice(0, thorough ? undefined : 1);
