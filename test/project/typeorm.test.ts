import { readFileSync } from 'node:fs';
import { Entity, PrimaryColumn } from 'typeorm';
import { withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';

@Entity()
class Thing {
  @PrimaryColumn() id: number;
}

it('runs on the TypeORM set-up that was asked for', () =>
  withApp(sqljs, { entities: [Thing] }, async ({ db }) => {
    const older = process.env.TEST_TYPEORM === '0.3';
    expect('dataSource' in db.manager).toBe(!older);
    const outcome = await db.manager.findBy(Thing, { id: undefined }).then(
      () => 'ignore',
      () => 'throw',
    );
    expect(outcome).toBe(process.env.TEST_UNDEFINED ?? (older ? 'ignore' : 'throw'));
  }));

it("loads TypeORM's inner files only when a write needs them", () => {
  const source = readFileSync('src/support/typeorm-internals.ts', 'utf8');
  expect(source).toMatch(/import\('typeorm\/persistence\/tree\//);
  expect(source).not.toMatch(/from 'typeorm\//);
});
