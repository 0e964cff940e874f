import assert from 'node:assert/strict';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Action, AsDataTable, DataTablesModule, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, DataSource, Entity, In, ManyToOne, PrimaryColumn } from 'typeorm';
import { databaseOn } from '../engines.js';
import { type Bench, printTable, race } from '../measure.js';

const IDS = Array.from({ length: 1000 }, (_, index) => index + 1);

@Entity()
class Desk {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
class Ticket {
  @PrimaryColumn() id: number;
  @Column() status: string;
  @ManyToOne(() => Desk) desk: Desk;
}

@AsDataTable(Ticket, { actions: [Action.edit().bulk()] })
class PlainTable {
  @TextColumn() status: string;
  @RelationColumn() desk: Desk;
}

/** With a hook, the rows are written one by one. */
@AsDataTable(Ticket, { actions: [Action.edit().bulk()] })
class HookedTable extends PlainTable {
  beforeSave(ticket: Ticket): void {
    ticket.status = ticket.status.trim();
  }
}

export async function bulkEdit(bench: Bench): Promise<void> {
  const database = await databaseOn(bench.engine, 'edits');
  const orm = { ...database, entities: [Desk, Ticket], dropSchema: true, synchronize: true, logger: bench.statements };
  @Module({ imports: [TypeOrmModule.forRoot(orm), DataTablesModule], providers: [PlainTable, HookedTable] })
  class EditsModule {}
  const app = await NestFactory.create(EditsModule, { logger: ['error'] });
  try {
    await app.listen(0, '127.0.0.1');
    const { manager } = app.get(DataSource);
    await manager.insert(
      Desk,
      IDS.map((id) => ({ id, name: `Desk ${id}` })),
    );
    await manager.insert(
      Ticket,
      IDS.map((id) => ({ id, status: 'new' })),
    );

    let turn = 0;
    const edits: ((status: string, desk: number) => Promise<unknown>)[] = [
      ...['plain', 'hooked'].map((table) => async (status: string, desk: number) => {
        const body = JSON.stringify({ ids: IDS, values: { status, desk } });
        const headers = { 'content-type': 'application/json' };
        await (
          await fetch(`${await app.getUrl()}/datatables/${table}/bulk/edit`, { method: 'POST', headers, body })
        ).text();
      }),
      (status, id) =>
        manager.transaction(async (own) => {
          const desk = await own.findOneByOrFail(Desk, { id });
          for (const ticket of await own.findBy(Ticket, { id: In(IDS) }))
            await own.save(Object.assign(ticket, { status, desk }));
        }),
    ];
    const contenders = edits.map((edit) => async () => {
      const [status, id] = [`turn ${++turn}`, 1 + (turn % IDS.length)];
      await edit(status, id);
      assert.equal(await manager.countBy(Ticket, { status, desk: { id } }), IDS.length);
    });
    const timings = await race(bench, contenders, () => undefined);
    const row = printTable('Setting a text and a relation on 1,000 rows', 'Way', 'ms', 'Statements');
    ['Bulk edit over HTTP', 'The same with a beforeSave', "TypeORM's save, row by row in a transaction"].forEach(
      (way, index) => row(way, timings[index]!.ms, timings[index]!.statements),
    );
  } finally {
    await app.close();
  }
}
