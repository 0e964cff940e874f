import { SetMetadata, UseGuards } from '@nestjs/common';
import {
  Action,
  type Actions,
  AsDataTable,
  ChoiceColumn,
  controllerFor,
  Filter,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { type AppSetup, withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Book, KeyGuard, library, Shelf, Titles } from './fixtures.js';

const start = (setup: AppSetup) => withApp(sqljs, { ...library, ...setup }, async () => 'started');

function table(options: object = {}, column?: PropertyDecorator) {
  @AsDataTable(Book, options)
  class BooksTable extends Titles {}
  column?.(BooksTable.prototype, 'extra');
  return BooksTable;
}

describe('a wrong declaration stops the app', () => {
  it.each<[object, PropertyDecorator | undefined, RegExp]>([
    [
      {},
      TextColumn({ field: 'shelv.name' }),
      /^BooksTable: column "extra": "shelv" in "shelv.name" is not a property of Book. Did you mean "shelf"\?/,
    ],
    [{}, TextColumn({ field: 'shelf.nam' }), /not a property of Shelf. Did you mean "name"\?/],
    [{}, TextColumn({ field: 'title', searchFields: ['titel'] }), /Did you mean "title"\?/],
    [{}, TextColumn({ field: 'shelf' }), /"shelf" is a relation. Use @RelationColumn, or a path such as "shelf.name"/],
    [{}, RelationColumn({ field: 'title' }), /"title" is not a relation/],
    [{}, RelationColumn({ field: 'shelf', label: 'nme' }), /Did you mean "name"\?/],
    [{}, NumberColumn({ field: 'shelf', aggregate: 'count' }), /needs a to-many path/],
    [{}, ChoiceColumn({ field: 'title' }), /needs the "choices" option/],
    [{ defaultOrder: [['titl', 'asc']] }, undefined, /^BooksTable: defaultOrder names "titl".* Did you mean "title"\?/],
    [{}, NumberColumn({ field: 'id', permission: () => false }), /a permission cannot hide the key/],
    [{ dataSource: 'archive' }, undefined, /no "archive" data source/],
    [{ name: 'a/b' }, undefined, /cannot be a table's name/],
    [{ pageSize: 50, maxPageSize: 20 }, undefined, /pageSize 50 is above maxPageSize 20/],
    [{ filters: [Filter.text('title')] }, undefined, /two columns or filters are named "title"/],
    [{ filters: [Filter.dateRange('when', { field: 'title' })] }, undefined, /filter "when": "title" is not a date/],
    [{ actions: [Action.delete().displayIf('tile', 'x')] }, undefined, /action "delete":.* Did you mean "title"\?/],
    [{ actions: [Action.custom('lend')] }, undefined, /action "lend": it needs a handler/],
    [{ actions: [Action.edit().setIdField('title')] }, undefined, /addressed by their key/],
    [{ actions: [Action.edit().setEntityClass(Shelf)] }, undefined, /exactly one table that shows Shelf/],
    [
      { actions: [Action.detail().showTable('book', () => ({}))] },
      undefined,
      /no table named "book". Did you mean "books"\?/,
    ],
  ])('%#: %j', async (options, column, message) => {
    await expect(start({ providers: [table(options, column)] })).rejects.toThrow(message);
  });

  it('starts when nothing is wrong', async () => {
    await expect(start({ providers: [table({}, TextColumn({ field: 'shelf.name' }))] })).resolves.toBe('started');
  });

  it('refuses two tables with one name', async () => {
    await expect(start({ providers: [table(), table({ name: 'Books' })] })).rejects.toThrow(
      /"Books" is already taken by BooksTable/,
    );
  });

  it('refuses an entity that the data source lacks', async () => {
    await expect(start({ entities: [Shelf], providers: [table()] })).rejects.toThrow(
      /BooksTable: the entity Book is not in the "default" data source.* Did you mean "Shelf"/,
    );
  });

  it.each([UseGuards(KeyGuard), SetMetadata('role', 'admin')])('refuses a decorator on a hook', async (Decorator) => {
    @AsDataTable(Book)
    class GuardedTable extends Titles {
      @Decorator beforeDelete() {}
    }
    await expect(start({ providers: [GuardedTable] })).rejects.toThrow(
      /GuardedTable: the decorator on beforeDelete\(\) would have no effect/,
    );
  });

  it('refuses a table that cannot be discovered', async () => {
    const Table = table();
    class Undecorated extends Table {}
    await expect(start({ providers: [{ provide: 'T', useFactory: () => new Table() }] })).rejects.toThrow(/useFactory/);
    await expect(start({ providers: [{ provide: Table, useValue: {} }] })).rejects.toThrow(/useValue/);
    await expect(start({ controllers: [Table] })).rejects.toThrow(/BooksTable.* listed in the "controllers"/);
    await expect(start({ controllers: [controllerFor(Table)] })).rejects.toThrow(/Add the class to "providers"/);
    await expect(start({ providers: [Undecorated] })).rejects.toThrow(/no @AsDataTable\(\) of its own/);
  });

  it('refuses a table with neither entity nor handler, and a scope that would never run', async () => {
    @AsDataTable({ name: 'empty' })
    class EmptyTable extends Titles {}
    @AsDataTable({ name: 'scoped' })
    class ScopedTable extends Titles {
      handle() {}
      scope() {}
    }
    await expect(start({ providers: [EmptyTable] })).rejects.toThrow(/needs a handle/);
    await expect(start({ providers: [ScopedTable] })).rejects.toThrow(/scope\(\) needs an entity/);
  });

  it('refuses wrong module options', async () => {
    await expect(start({ options: { timeZone: 'Mars/Base' } })).rejects.toThrow(/"Mars\/Base" is not a time zone/);
    await expect(start({ options: { trustedOrigins: ['example.com'] } })).rejects.toThrow(/not an origin/);
  });
});

it.each(['searchFields', 'orderFields'])('refuses %s that would reveal a hidden column', async (option) => {
  @AsDataTable(Book)
  class BooksTable {
    @TextColumn({ [option]: ['title', 'shelf.name'] }) title: string;
    @RelationColumn({ permission: () => false }) shelf: Shelf;
  }
  await expect(start({ providers: [BooksTable] })).rejects.toThrow(/"title" searches or sorts by what "shelf" hides/);
});

describe('metadata that no guard would see', () => {
  function decorated(onColumn: string, onHandler: string) {
    @AsDataTable(Book)
    class BooksTable {
      @TextColumn() @(SetMetadata(onColumn, 'x') as PropertyDecorator) title: string;
      configureActions(actions: Actions) {
        actions.add(Action.custom('lend', 'lend'));
      }
      @SetMetadata(onHandler, 'x') lend() {}
    }
    return [BooksTable];
  }

  async function warningsOf(providers: AppSetup['providers']) {
    const warnings: string[] = [];
    const warn = (text: string) => text.includes('metadata') && warnings.push(text);
    await start({ providers, configure: (nest) => nest.useLogger({ log() {}, error() {}, warn }) });
    return warnings;
  }

  it.each(['role', 'requiredPermissions', 'ROLES_KEY'])('stops the app if it is named %s', async (key) => {
    await expect(start({ providers: decorated(key, 'span') })).rejects.toThrow(/decorator on a column would have no/);
  });

  it('is passed over if it is known to be harmless', async () => {
    expect(await warningsOf(decorated('swagger/apiModelPropertiesArray', 'OPEN_TELEMETRY_TRACE'))).toEqual([]);
  });

  it('is warned of otherwise', async () => {
    expect(await warningsOf(decorated('colour', 'plan'))).toContainEqual(
      expect.stringMatching(/action "lend": no guard sees the metadata "plan"/),
    );
  });
});
