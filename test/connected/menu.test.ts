import { jest } from '@jest/globals';
import {
  type ArgumentsHost,
  type CanActivate,
  Catch,
  type ExecutionContext,
  Inject,
  Injectable,
  Logger,
  Scope,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { APP_FILTER, APP_GUARD, REQUEST } from '@nestjs/core';
import { AsDataTable, type DataTableOptions, TextColumn } from 'nestjs-datatables';
import { of } from 'rxjs';
import { type Adapter, useApp, withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { linkedShop, Role } from './linked-shop.js';

function table(name: string, options: DataTableOptions = {}, ...decorators: ClassDecorator[]) {
  @AsDataTable({ name, key: 'name', ...options })
  class Made {
    @TextColumn() name: string;

    handle(_query: unknown, { user, request }: any) {
      return { data: [{ name: `${user?.roles}/${request.marked}` }], recordsTotal: 1 };
    }
  }
  for (const decorate of decorators) decorate(Made);
  return Made;
}

const guard = (decide: (request: any, response: any) => any) =>
  UseGuards({ canActivate: (context: ExecutionContext) => decide(...(context.getArgs() as [any, any])) });

const entriesOf = (page: string) =>
  [...(/<nav id="dt-nav".*?<\/nav>/s.exec(page)?.[0] ?? '').matchAll(/<span>(.*?)<\/span>/g)].map(([, label]) => label);

@Injectable({ scope: Scope.REQUEST })
class ScopedGuard implements CanActivate {
  constructor(@Inject(REQUEST) private readonly request: any) {}

  canActivate() {
    return this.request.headers['x-user'] === 'boss' && this.request.url.includes('/scoped/');
  }
}

@Injectable({ scope: Scope.REQUEST })
class PathGuard implements CanActivate {
  constructor(@Inject(REQUEST) private readonly request: any) {}

  canActivate() {
    return !this.request.originalUrl.includes('/closed/');
  }
}

class ThrottlerGuard implements CanActivate {
  static hits = 0;

  canActivate() {
    return ++ThrottlerGuard.hits > 0;
  }
}

@Catch(UnauthorizedException)
class SignIn {
  catch(_error: unknown, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(302).header('Location', '/sign-in').send();
  }
}

describe.each<Adapter>(['express', 'fastify'])('the menu on %s', (adapter) => {
  const meddling = guard((request, response) => {
    request.user.roles.push('meddled');
    request.marked = request.headers['x-marked'] = 'meddled';
    response.status(418).header('X-Meddled', 'yes');
    (response.raw ?? response).setHeader('Set-Cookie', 'meddled=1');
    return true;
  });
  const redirecting = guard((_request, response) => new Promise(() => response.redirect('/elsewhere')));
  const open = Role('orders');
  const app = useApp(sqljs, {
    ...linkedShop,
    adapter,
    options: { menu: { title: 'Shop <&>', links: [{ label: ({ locale }) => `Sign out ${locale}`, url: '/logout' }] } },
    configure: (nest) => nest.setGlobalPrefix('api'),
    providers: [
      table('grouped', { menu: { group: 'Tools', icon: 'cart' } }, open),
      ...linkedShop.providers!,
      { provide: APP_GUARD, useClass: PathGuard },
      { provide: APP_GUARD, useClass: ThrottlerGuard },
      { provide: APP_FILTER, useClass: SignIn },
      table('unlisted', { menu: false }, open),
      table('closed', {}, open),
      table('scoped', {}, open, UseGuards(ScopedGuard)),
      table('meddling', {}, open, meddling),
      table('redirecting', {}, open, redirecting),
      table(
        'failing',
        {},
        open,
        guard(() => Promise.reject(new Error('broken'))),
      ),
      table(
        'observed',
        {},
        open,
        guard(() => of(true, false)),
      ),
      table(
        'watchful',
        {},
        open,
        guard(({ isDataTablesProbe }) => !isDataTablesProbe),
      ),
    ],
  });
  const get = (path: string, user = 'boss') => app.http.get(`/api/datatables${path}`).set('x-user', user);

  it("lists the tables whose own guards admit the caller, and the app's links", async () => {
    const rest = ['Meddling', 'Grouped', 'Sign out en'];
    const { text } = await get('/orders/page').expect(200);
    expect(entriesOf(text)).toEqual(['Customers', 'Products', 'Tags', 'Orders', 'Scoped', ...rest]);
    expect(text).toContain('Shop &lt;&amp;&gt;');
    expect(text).toMatch(/<summary>Tools<\/summary>.*#cart/s);
    expect(text.match(/href="[^"]*" aria-current="page"/g)).toEqual([expect.stringContaining('/orders/page"')]);
    const forClerk = (await get('/orders/page', 'clerk')).text;
    expect(entriesOf(forClerk)).toEqual(['Tags', 'Orders', ...rest]);
    expect(forClerk).not.toMatch(/customers|products|scoped/i);
  });

  it('leads from a plain page to plain pages, in the same language', async () => {
    const { text } = await get('/tags/plain?locale=de').expect(200);
    const [, href] = /href="([^"]*)"[^>]*><span>Orders/.exec(text)!;
    const { pathname, search } = new URL(href!, `${app.url}/api/datatables/tags/plain`);
    expect(pathname + search).toBe('/api/datatables/orders/plain?locale=de');
  });

  it("keeps what another table's guard does from the real request and its answer", async () => {
    const hits = ThrottlerGuard.hits;
    const { text, headers } = await get('/grouped/plain', 'clerk').expect(200);
    expect(text).toContain('orders/undefined');
    expect(JSON.stringify(headers)).not.toMatch(/meddled|elsewhere/i);
    expect(ThrottlerGuard.hits).toBe(hits + 1);
  });

  it('links a relation whose entity has one table, and leaves its offer alone', async () => {
    const { columns } = (await get('/orders/config')).body;
    expect(columns.find(({ key }: any) => key === 'tags').recordUrl).toBe('/api/datatables/tags/page?_id={id}');
    const { fields } = (await get('/orders/create-form')).body;
    expect(fields.find(({ name }: any) => name === 'tags').create).toBeUndefined();
  });

  it("leads from the module's address to the first table that the caller may open", async () => {
    await get('').expect(302).expect('Location', '/api/datatables/customers/page').expect('Cache-Control', 'no-store');
    await get('?locale=fr', 'clerk').expect(302).expect('Location', '/api/datatables/tags/page?locale=fr');
    expect((await get('', 'nobody').expect(403)).body).toEqual({ statusCode: 403, message: 'Forbidden' });
    await get('', 'unknown').expect(302).expect('Location', '/sign-in');
  });
});

it('has 70 tables in one page, with only the group of the open one unfolded', async () => {
  const providers = Array.from({ length: 70 }, (_, index) =>
    table(
      `t${index}`,
      { menu: { group: `Group ${index % 7}` } },
      guard(() => Promise.resolve(index !== 69)),
    ),
  );
  await withApp(sqljs, { providers, options: { menu: true } }, async ({ http }) => {
    const { text } = await http.get('/datatables/t10/page').expect(200);
    expect(entriesOf(text)).toHaveLength(69);
    expect(text.match(/<details open><summary>[^<]*/g)).toEqual(['<details open><summary>Group 3']);
  });
});

it('keeps a session and a user that are instances from the guards of other tables', async () => {
  class User {
    readonly #name = 'Ada';
    roles = ['own'];
    isNamed = (name: string) => this.#name === name;

    get name() {
      return this.#name;
    }
  }
  const session = { seen: [], save: jest.fn() };
  const providers = [
    table('here'),
    table(
      'there',
      {},
      guard(async (request) => {
        request.user.roles.push('meddled');
        request.session.seen.push(request.url);
        await new Promise((saved) => request.session.save(saved));
        return request.user instanceof User && request.user.name === 'Ada' && request.user.isNamed('Ada');
      }),
    ),
  ];
  const configure = (nest: any) =>
    nest.use((request: object, _: unknown, next: () => void) => {
      Object.assign(request, { session, user: new User() });
      next();
    });
  await withApp(sqljs, { providers, configure, options: { menu: true } }, async ({ http }) => {
    const { text } = await http.get('/datatables/here/plain').expect(200);
    expect(entriesOf(text)).toEqual(['Here', 'There']);
    expect(text).toContain('own/undefined');
    expect([session.seen, session.save.mock.calls]).toEqual([[], []]);
  });
});

it('warns of an icon that it does not have', async () => {
  const warn = jest.spyOn(Logger.prototype, 'warn');
  const providers = [table('one', { menu: { icon: 'cart' } }), table('two', { menu: { icon: 'carts' } })];
  await withApp(sqljs, { providers, options: { menu: true } }, async () => {});
  expect(warn.mock.calls).toEqual([[expect.stringContaining('no icon named "carts". Did you mean "cart"?')]]);
  warn.mockRestore();
});

it('changes nothing without the option', async () => {
  await withApp(sqljs, { providers: [table('only')] }, async ({ http }) => {
    await http.get('/datatables').expect(404);
    expect((await http.get('/datatables/only/page').expect(200)).text).not.toContain('dt-nav');
  });
});
