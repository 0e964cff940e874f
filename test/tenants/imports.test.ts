import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { UseGuards } from '@nestjs/common';
import { arrangements, OWN_ROWS, Site, TENANTS } from './arrangements.js';
import { type Context, TenantGuard } from './notes.js';

/** No unique index keeps a code from being created twice. */
@Entity()
class Part {
  @PrimaryGeneratedColumn() id: number;
  @Column() tenant: string;
  @Column() code: string;
}

@UseGuards(TenantGuard)
@AsDataTable(Part, {
  name: 'parts',
  initialValues: ({ user }: Context) => ({ tenant: user.tenant }),
  actions: [Action.create(), Action.edit(), Action.import({ matchOn: ['code'] })],
})
class PartsTable {
  @TextColumn() code: string;
}

const users = Object.fromEntries(TENANTS.map((tenant) => [tenant, tenant]));
const contents = { entities: [Part], providers: [PartsTable], users, table: 'parts', policies: { part: OWN_ROWS } };
// On SQLite, transactions of the app's that overlap are one.
const overlapping = arrangements.filter(
  ({ engine, name }) => engine.name !== 'sqlite' || !name.includes('transaction'),
);

describe.each(overlapping)('$name, on $engine.name', ({ engine, arrange }) => {
  const site = new Site(engine, contents);
  beforeAll(() => arrange(site));
  afterAll(() => site.stop());

  it('imports that overlap create each row once for each tenant', async () => {
    const file = ['code', ...Array.from({ length: 50 }, (_, at) => `part ${at}`)].join('\n');
    await Promise.all(
      [...TENANTS, ...TENANTS].map((user) =>
        site.app.http.post('/datatables/parts/import').set('x-user', user).type('text/csv').send(file).expect(200),
      ),
    );
    for (const tenant of TENANTS) expect(await site.managers[tenant]!.countBy(Part, { tenant })).toBe(50);
  });
});
