// Each kind of write, as a request and as the repository calls that an app would make for it.
import { Action, AsDataTable } from 'nestjs-datatables';
import type { EntityManager, EntityTarget } from 'typeorm';
import { upload } from '../import/shop.js';
import type { TestApp } from '../support/app.js';
import { rowsOf } from '../writes/browser.js';
import { tables } from './office.js';

type Values = Record<string, unknown>;
type Work<Row = any> = (entity: Row, manager: EntityManager) => unknown;
type Hooks<Row = any> = Partial<Record<'beforeSave' | 'afterSave' | 'beforeDelete' | 'afterDelete' | 'run', Work<Row>>>;

export interface Write {
  request(app: TestApp): PromiseLike<{ status: number }>;
  replay(manager: EntityManager): Promise<unknown>;
}

let hooks: Hooks = {};

/** Every entity has a table without hooks, and one whose hooks a scenario gives. */
export const providers = [...tables].flatMap(([entity, columns]) =>
  ['plain', 'hooked'].map((kind) => {
    class Table {}
    for (const [key, decorator] of Object.entries(columns)) decorator(Table.prototype, key);
    for (const name of kind === 'hooked' ? ['beforeSave', 'afterSave', 'beforeDelete', 'afterDelete'] : [])
      Table.prototype[name] = (row: object, { manager }: any) => hooks[name]?.(row, manager);
    const actions = [
      ...[
        Action.create(),
        Action.edit().bulk(),
        Action.delete().bulk(),
        Action.import({ matchOn: 'name' in columns ? 'name' : [] }),
      ],
      ...(entity.name === 'Ticket' ? [Action.restore().bulk(), Action.purge().bulk()] : []),
      Action.custom('run', async (row, { manager }) => void (await hooks.run!(row, manager))).bulk(),
      Action.batch('batch', async (rows, { manager }) => void (await hooks.run!(rows, manager))),
    ];
    AsDataTable(entity, { name: `${kind}-${entity.name.toLowerCase()}`, actions })(Table);
    return Table;
  }),
);

/** The writes of one entity's table, which has these hooks. */
export function on<Row extends object>(entity: new () => Row, given?: Hooks<Row>) {
  const table = `${given ? 'hooked' : 'plain'}-${entity.name.toLowerCase()}`;
  const target = entity as EntityTarget<any>;
  const relationOf = (manager: EntityManager, key: string) =>
    manager.connection.getMetadata(target).findRelationWithPropertyPath(key);

  /** With the relations that the table shows, as the app's own edit page would need them. */
  function find(manager: EntityManager, where: Values, withDeleted = false) {
    const shown = Object.keys(tables.get(entity)!).filter((key) => relationOf(manager, key));
    const relations = Object.fromEntries(shown.map((key) => [key, true]));
    return manager.findOne(target, { where, relations, withDeleted });
  }

  async function save(manager: EntityManager, row: any, values: Values) {
    for (const [key, value] of Object.entries(values)) {
      const related = relationOf(manager, key)?.inverseEntityMetadata.target;
      const load = (id: unknown) => manager.findOneByOrFail<any>(related!, { id });
      row[key] = !related || value === null ? value : Array.isArray(value) ? [] : await load(value);
      if (related && Array.isArray(value)) for (const id of value) row[key].push(await load(id));
    }
    await given?.beforeSave?.(row, manager);
    await manager.save(row);
    await given?.afterSave?.(row, manager);
  }

  async function remove(manager: EntityManager, row: any, method: 'remove' | 'softRemove') {
    await given?.beforeDelete?.(row, manager);
    await manager[method as 'remove'](row);
    await given?.afterDelete?.(row, manager);
  }

  const write = (request: (rows: ReturnType<typeof rowsOf>, app: TestApp) => any, replay: Write['replay']): Write => ({
    request: (app) => ((hooks = given ?? {}), request(rowsOf(app, table), app)),
    replay,
  });

  /** One id is a request for that row, and a list is a bulk action. */
  const forRows = (
    ids: number | number[],
    action: string,
    single: Parameters<typeof write>[0],
    work: Work,
    { values, inTrash }: { values?: Values; inTrash?: boolean } = {},
  ) =>
    write(Array.isArray(ids) ? (rows) => rows.bulk(action, { ids, values }) : single, async (manager) => {
      for (const id of [ids].flat()) await work(await find(manager, { id }, inTrash), manager);
    });

  const url = (id: unknown, action: string) => `/datatables/${table}/rows/${id}/${action}`;

  return {
    create: (values: Values) =>
      write(
        (rows) => rows.create(values),
        (manager) => save(manager, new entity(), values),
      ),
    /** A cell is saved by the same request as a form, with one field. */
    edit: (ids: number | number[], values: Values) =>
      forRows(
        ids,
        'edit',
        (rows) => rows.patch(ids, values),
        (row, manager) => save(manager, row, values),
        { values },
      ),
    delete: (ids: number | number[]) =>
      forRows(
        ids,
        'delete',
        (rows) => rows.remove(ids),
        (row, manager) =>
          remove(manager, row, manager.connection.getMetadata(target).deleteDateColumn ? 'softRemove' : 'remove'),
      ),
    restore: (ids: number | number[]) =>
      forRows(
        ids,
        'restore',
        (_, { http }) => http.post(url(ids, 'restore')),
        (row, manager) => manager.recover(row),
        { inTrash: true },
      ),
    purge: (ids: number | number[]) =>
      forRows(
        ids,
        'purge',
        (_, { http }) => http.delete(url(ids, 'purge')),
        (row, manager) => remove(manager, row, 'remove'),
        { inTrash: true },
      ),
    /** A custom action. */
    run(ids: number | number[], work: Work<Row>): Write {
      const { request, replay } = forRows(ids, 'run', (rows) => rows.act(ids, 'run'), work);
      return {
        request(app) {
          const pending = request(app);
          hooks = { ...given, run: work };
          return pending;
        },
        replay,
      };
    },
    /** A batch action, whose work gets all the rows at once. */
    batch: (ids: number[], work: Work<Row[]>) =>
      write(
        (rows) => ((hooks = { ...given, run: work }), rows.bulk('batch', { ids })),
        async (manager) => {
          const rows: Row[] = [];
          for (const id of ids) rows.push(await find(manager, { id }));
          await work(rows, manager);
        },
      ),
    /** A row with a known name is updated, and any other is new. */
    import: (rows: Values[]) =>
      write(
        (_, app) => upload(app, table, [Object.keys(rows[0]!), ...rows.map(Object.values)].join('\n')),
        async (manager) => {
          for (const values of rows)
            await save(manager, (await find(manager, { name: values.name })) ?? new entity(), values);
        },
      ),
  };
}
