import {
  type ArgumentsHost,
  type CallHandler,
  Catch,
  type ExecutionContext,
  Inject,
  Injectable,
  Module,
  NotFoundException,
  Scope,
  SetMetadata,
  UseFilters,
  UseGuards,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { APP_GUARD, HttpAdapterHost, Reflector, REQUEST, RouterModule } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  Action,
  type Actions,
  ActionType,
  AsDataTable,
  controllerFor,
  DataTablesModule,
  NumberColumn,
  TextColumn,
} from 'nestjs-datatables';
import { map } from 'rxjs';
import { adapters, useApp, withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Book, KeyGuard, library, Titles } from './fixtures.js';

@Injectable()
class Stamp {
  text = 'from a private provider';
}

@Injectable()
class StampInterceptor {
  constructor(private readonly stamp: Stamp) {}
  intercept(_context: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(map((body) => ({ ...body, stamp: this.stamp.text })));
  }
}

@Catch(NotFoundException)
class GoneFilter {
  constructor(private readonly http: HttpAdapterHost) {}
  catch(_error: unknown, host: ArgumentsHost) {
    this.http.httpAdapter.reply(host.switchToHttp().getResponse(), { gone: true }, 410);
  }
}

@Injectable({ scope: Scope.REQUEST })
class RoleGuard {
  constructor(
    private readonly reflector: Reflector,
    @Inject(REQUEST) private readonly request: any,
  ) {}
  canActivate(context: ExecutionContext) {
    const role = this.reflector.getAllAndOverride('role', [context.getHandler(), context.getClass()]);
    return !role || role === this.request.headers['x-role'];
  }
}

@UseGuards(KeyGuard)
@UseInterceptors(StampInterceptor)
@UseFilters(GoneFilter)
@AsDataTable(Book, { actions: [Action.detail()] })
class EnhancedBooksDataTable extends Titles {}

@AsDataTable(Book)
class ChildTable extends EnhancedBooksDataTable {
  @NumberColumn() id: number;
  @TextColumn({ title: 'Name' }) declare title: string;
}

@SetMetadata('role', 'staff')
@AsDataTable(Book)
class StaffTable extends Titles {}

@AsDataTable(Book)
class PerRequestTable extends Titles {
  constructor(@Inject(REQUEST) private readonly request: any) {
    super();
  }
  scope(query: any) {
    query.where({ title: this.request.headers['x-title'] });
  }
  configureActions(actions: Actions) {
    if (this.request.headers['x-title'] === 'Atlas') actions.add(Action.detail());
  }
}

@AsDataTable(Book, { actions: [Action.delete()] })
class ConfiguredTable extends Titles {
  configureActions(actions: Actions) {
    actions.remove(ActionType.Delete).add(Action.detail('Open')).setColumnLabel('Tools');
  }
}

@UseGuards(KeyGuard)
@AsDataTable(Book)
class ExplicitTable extends Titles {}

@Module({
  imports: [DataTablesModule],
  providers: [Stamp, EnhancedBooksDataTable, ChildTable, StaffTable, PerRequestTable, ConfiguredTable, ExplicitTable],
  controllers: [controllerFor(ExplicitTable)],
})
class FeatureModule {}

describe.each(adapters)('tables in a feature module on %s', (adapter) => {
  const providers = [{ provide: APP_GUARD, useClass: RoleGuard, scope: Scope.REQUEST }];
  const app = useApp(sqljs, { ...library, adapter, providers, imports: [FeatureModule] });
  const get = (path: string, headers = {}) => app.http.get(`/datatables/${path}`).set(headers);
  const key = { 'x-key': 'open' };

  it("applies the class's guard, interceptor and filter", async () => {
    await get('enhanced-books').expect(403);
    await get('enhanced-books/rows/1').expect(403);
    expect((await get('enhanced-books', key)).body).toMatchObject({
      recordsTotal: 2,
      stamp: 'from a private provider',
    });
    await get('enhanced-books/rows/9', key).expect(410, { gone: true });
  });

  it('passes guards and columns on to a subclass', async () => {
    await get('child').expect(403);
    const { columns } = (await get('child/config', key)).body;
    expect(columns.map((column: any) => column.title)).toEqual(['Name', 'ID']);
    expect((await get('enhanced-books/config', key)).body.columns).toHaveLength(1);
  });

  it("shows the class's metadata to an app-wide guard", async () => {
    await get('staff').expect(403);
    await get('staff', { 'x-role': 'staff' }).expect(200);
  });

  it('makes a request-scoped table for each request', async () => {
    const titles = ['Atlas', 'Bestiary', 'Atlas', 'Bestiary'];
    const answers = await Promise.all(titles.map((title) => get('per-request', { 'x-title': title })));
    expect(answers.map(({ body }) => body.data.map((row: any) => row.title))).toEqual(titles.map((title) => [title]));
    await get('per-request/rows/1', { 'x-title': 'Atlas' }).expect(200);
    await get('per-request/rows/2', { 'x-title': 'Bestiary' }).expect(404);
  });

  it('has no route for an action that is not declared', async () => {
    await app.http.delete('/datatables/enhanced-books/rows/1').set(key).expect(404);
    await app.http.delete('/datatables/configured/rows/1').expect(404);
    await get('configured/rows/1').expect(200);
    expect((await get('configured/config')).body).toMatchObject({
      actionsLabel: 'Tools',
      actions: [{ label: 'Open' }],
    });
  });

  it('serves a table through controllerFor, guard included', async () => {
    await get('explicit').expect(403);
    expect((await get('explicit', key)).body.recordsTotal).toBe(2);
  });
});

describe('module options', () => {
  @AsDataTable(Book, { actions: [Action.detail(), Action.delete()] })
  class BooksTable extends Titles {}
  const database = () => TypeOrmModule.forRoot({ type: 'sqljs', entities: library.entities, synchronize: true });

  it('works as a bare import', () =>
    withApp(sqljs, { ...library, root: () => [database(), DataTablesModule], providers: [BooksTable] }, async (app) => {
      expect((await app.list('books')).pager.perPage).toBe(10);
    }));

  it('takes its options from a slow factory', () => {
    @Module({ providers: [{ provide: 'PATH', useValue: '/admin/grids/' }], exports: ['PATH'] })
    class ConfigModule {}
    const useFactory = (path: string) =>
      new Promise<object>((resolve) => setTimeout(resolve, 50, { path, pageSize: 1 }));
    const root = () => [
      database(),
      DataTablesModule.forRootAsync({ imports: [ConfigModule], inject: ['PATH'], useFactory }),
    ];
    return withApp(sqljs, { ...library, root, providers: [BooksTable] }, async (app) => {
      const { body } = await app.http.get('/admin/grids/books').expect(200);
      expect(body.data).toHaveLength(1);
      expect(body.data[0].actions[0].url).toBe('/admin/grids/books/rows/1');
    });
  });

  it('writes URLs with the prefix, the version and the module path', () => {
    @Module({ providers: [BooksTable] })
    class BackOfficeModule {}
    const imports = [BackOfficeModule, RouterModule.register([{ path: 'office', module: BackOfficeModule }])];
    const configure = (nest: any) =>
      nest.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });
    return withApp(sqljs, { ...library, imports, configure }, async (app) => {
      const base = '/api/v2/office/datatables/books';
      expect((await app.http.get(`${base}/config`)).body.urls.all).toBe(`${base}/all`);
      await app.http
        .delete('/api/v2/datatables/ajax/delete?entity=Book&id=1')
        .expect(307)
        .expect('Location', `${base}/rows/1`);
    });
  });
});
