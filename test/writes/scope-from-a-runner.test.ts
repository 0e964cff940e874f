import { TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryColumn, type QueryRunner } from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

it.each(engines)("a scope may build its query from a runner of the table's data source on $name", async (engine) => {
  @Entity()
  class Memo {
    @PrimaryColumn() id: number;
    @Column() team: string;
  }

  let runner: QueryRunner;

  @Editable(Memo)
  class Memos {
    @TextColumn() team: string;
    scope({ alias }: { alias: string }) {
      return runner.manager.createQueryBuilder(Memo, alias).where({ team: 'ours' });
    }
  }

  await withTable(engine, Memos, [Memo], async ({ app, rows, manager }) => {
    runner = app.db.createQueryRunner();
    await manager.insert(
      Memo,
      ['ours', 'theirs'].map((team, index) => ({ id: index + 1, team })),
    );
    expect(await app.column('rows', 'team')).toEqual(['ours']);
    await rows.remove(2).expect(404);
    await rows.remove(1).expect(204);
  });
});
