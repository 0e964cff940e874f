// Bulk edits, the trash and groups, on columns that are less than usual.
import type { CallHandler } from '@nestjs/common';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  NumberColumn,
  TextColumn,
  type DataTableSaveContext,
} from 'nestjs-datatables';
import { tap } from 'rxjs';
import { BeforeUpdate, Column, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

describe.each(engines)('odd columns on $name', (engine) => {
  @Entity()
  class Box {
    @PrimaryColumn() id: number;
    @Column('int') flag: number;
    @Column('simple-enum', { enum: ['', 'large'], nullable: true }) size: string;
    @Column('simple-json') specs: any;
    @Column('simple-json', { nullable: true }) keys: any;
    @ManyToOne(() => Box, (box) => box.inner) outer: Box;
    @OneToMany(() => Box, (box) => box.outer, { cascade: ['soft-remove'] }) inner: Box[];
    @OneToMany(() => Part, (part) => part.box, { cascade: true }) parts: object[];
    @DeleteDateColumn() deletedAt: Date;

    @BeforeUpdate() sign() {
      this.specs.owner = this.id;
    }
  }

  @Entity()
  class Part {
    @PrimaryColumn() id: number;
    @ManyToOne(() => Box, (box) => box.parts) box: Box;
    @DeleteDateColumn(
      { sqlite: {}, mariadb: { type: 'timestamp' as const, precision: 0 }, postgres: { precision: 0 } }[engine.name],
    )
    deletedAt: Date;
  }

  const deleted: number[] = [];
  @AsDataTable(Box, {
    actions: [Action.edit().bulk(), Action.delete().bulk(), Action.restore(), Action.purge().bulk()],
  })
  class BoxesTable {
    @BooleanColumn() flag: boolean;
    @ChoiceColumn() size: string;
    @TextColumn() specs: object;
    @NumberColumn({ field: 'specs.weight', valueType: 'decimal' }) weight: string;
    @TextColumn({ expression: (alias) => `${alias}.id % 2` }) parity: string;

    beforeDelete({ id }: Box) {
      deleted.push(id);
    }
  }

  @AsDataTable(Box, { actions: [Action.edit()] })
  class KeysTable {
    @TextColumn({ writeOnly: true }) keys: object;

    async beforeSave({ keys }: Box, { manager }: DataTableSaveContext) {
      await manager.query(`SELECT no_such_function(${engine.name === 'postgres' ? '$1' : '?'})`, [keys.api]);
    }
  }

  const thrown: Error[] = [];
  const intercept = (_: unknown, next: CallHandler) =>
    next.handle().pipe(tap({ error: (error) => thrown.push(error) }));
  const app = useApp(engine, {
    entities: [Box, Part],
    providers: [BoxesTable, KeysTable],
    configure: (nest) => nest.useGlobalInterceptors({ intercept }),
  });
  const post = (path: string, body?: object) => app.http.post(`/datatables/boxes${path}`).send(body);
  beforeEach(async () => {
    const { manager } = app.db;
    await manager.delete(Part, 1);
    for (const id of [3, 2, 1]) await manager.delete(Box, id);
    await manager.insert(Box, [
      { id: 1, flag: 1, size: '', specs: { weight: 1.5 } },
      { id: 2, flag: 2, size: 'large', specs: { weight: '1.50' } },
    ]);
    await manager.insert(Box, { id: 3, flag: 0, specs: {}, outer: { id: 2 } });
    await manager.insert(Part, { id: 1, box: { id: 1 } });
  });

  test.each([
    ['flag', [1, 2]],
    ['size', [1, 2]],
    ['weight', [2, 1]],
    ['parity', [1, 2]],
  ])('the groups of %s count the rows that they list', async (key, counts) => {
    const { data } = (await post(`/groups/${key}`)).body;
    const listed = [];
    for (const { id } of data)
      listed.push((await app.list('boxes', { _group: key, _groupId: id ?? undefined })).recordsFiltered);
    expect([data.map(({ count }: any) => count), listed]).toEqual([counts, counts]);
  });

  test("a group's id without its column does not select every row", async () => {
    expect((await post('/bulk/delete', { query: { search: '', _groupId: 'large' } })).status).toBe(400);
  });

  test('each row of a bulk edit gets a document of its own', async () => {
    await post('/bulk/edit', { ids: [1, 2], values: { specs: {} } });
    expect(await app.column('boxes', 'specs')).toEqual([{ owner: 1 }, { owner: 2 }, {}]);
  });

  test('a failed query does not carry a part of a write-only document', async () => {
    await app.http
      .patch('/datatables/keys/rows/1')
      .send({ keys: { api: 'open-sesame' } })
      .expect(500);
    expect(JSON.stringify(thrown.at(-1))).not.toContain('open-sesame');
  });

  test('a restore brings back children whose delete date has fewer digits', async () => {
    const { manager } = app.db;
    const at = new Date('2024-03-15T10:00:00.250Z');
    await manager.update(Box, 1, { deletedAt: at });
    await manager.update(Part, 1, { deletedAt: at });
    await post('/rows/1/restore');
    expect(await manager.count(Part)).toBe(1);
  });

  test('the hooks hear of a selected row that an earlier purge took along', async () => {
    await app.http.delete('/datatables/boxes/rows/2');
    deleted.length = 0;
    expect([(await post('/bulk/purge', { ids: [2, 3] })).body, deleted]).toEqual([{ count: 2 }, [2, 3]]);
  });
});
