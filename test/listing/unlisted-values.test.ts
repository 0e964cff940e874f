// Values and column types that the declaration does not know of.
import { Controller, Get, Req } from '@nestjs/common';
import {
  AsDataTable,
  ChoiceColumn,
  DataTableBuilder,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

const asDigits = { from: (id: unknown) => (id === null ? null : String(id)), to: (id: unknown) => id && Number(id) };

@Entity()
class Desk {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() floor: string;
  @Column() wing: string;
}

@Entity()
class Ticket {
  @PrimaryColumn() id: number;
  @Column() state: string;
  @Column() level: number;
  @Column('simple-array') tags: string[];
  @Column('simple-enum', { enum: ['mail', 'phone', 'fax'] }) channel: string;
  @Column({ transformer: asDigits }) serial: string;
  @Column() queue: string;
  @Column() token: string;
  @ManyToOne(() => Desk) desk: Desk;
}

@AsDataTable(Ticket, { defaultOrder: [['id', 'asc']] })
class TicketsTable {
  @NumberColumn({ globalSearchable: false }) id: number;
  @ChoiceColumn({ choices: { new: 'Fresh', closed: 'Done' } }) state: string;
  @ChoiceColumn({ choices: { 1: 'Low', 2: 'High' } }) level: number;
  @ChoiceColumn({ choices: { vip: 'Important' } }) tags: string[];
  @ChoiceColumn({ choices: { mail: 'Letter', phone: 'Call' } }) channel: string;
  @TextColumn() serial: string;
  @TextColumn() queue: string;
  @TextColumn({ globalSearchable: false }) token: string;
  @RelationColumn({ label: ['name', 'floor'] }) desk: Desk;
  @ChoiceColumn({ field: 'desk.wing', choices: { e: 'Sunrise' } }) wing: string;
}

@Controller('datatables')
class PetsController {
  constructor(private readonly builder: DataTableBuilder) {}

  @Get('own/pets') pets(@Req() request: any) {
    const pets = [
      { kind: '猫', state: 'home' },
      { kind: '犬', state: 'homeless' },
    ];
    return this.builder
      .createDataTable('pets')
      .columns(['kind', { key: 'state', kind: 'choice', choices: { home: 'Adopted' } }])
      .data(pets)
      .handle(request);
  }
}

const TOKEN = '00000000-0000-4000-8000-00000000000';
const MIGRATIONS = {
  sqlite: [],
  mariadb: [
    "ALTER TABLE ticket MODIFY serial int NOT NULL, MODIFY queue enum('sales', 'billing') NOT NULL, MODIFY channel enum('fax', 'phone', 'mail') NOT NULL",
    'ALTER TABLE desk MODIFY floor int NOT NULL',
  ],
  postgres: [
    "CREATE TYPE queue AS ENUM ('sales', 'billing'); CREATE TYPE channel AS ENUM ('fax', 'phone', 'mail')",
    'ALTER TABLE ticket ALTER serial TYPE int USING NULL, ALTER queue TYPE queue USING NULL, ALTER token TYPE uuid USING NULL, ALTER channel TYPE channel USING NULL',
    'ALTER TABLE desk ALTER floor TYPE int USING NULL',
  ],
};

describe.each(engines)('what the declaration does not know of, on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Desk, Ticket],
    providers: [TicketsTable],
    controllers: [PetsController],
    async seed(db) {
      for (const statement of MIGRATIONS[engine.name]) await db.query(statement);
      const [front, back] = await db.manager.save(Desk, [
        { id: 1, name: 'Front', floor: '0', wing: 'e' },
        { id: 2, name: 'Back', floor: '55', wing: 'annex' },
      ]);
      const rows = [
        { state: 'new', level: 1, tags: ['vip'], channel: 'mail', serial: '0', queue: 'sales', desk: front },
        {
          state: 'renewed',
          level: 7,
          tags: ['vip', 'spam'],
          channel: 'fax',
          serial: '304',
          queue: 'billing',
          desk: back,
        },
        { state: 'closed', level: 2, tags: [], channel: 'phone', serial: '48', queue: 'sales', desk: front },
      ];
      await db.manager.insert(
        Ticket,
        rows.map((row, index) => ({ ...row, id: index + 1, token: TOKEN + index })),
      );
    },
  });

  it.each([
    ['search=RENEW', [2]],
    ['search=!renew', [1, 3]],
    ['search=clos', []],
    ['search=7', [2]],
    ['search=spa', [2]],
    ['search=fa', [2]],
    ['search=phon', []],
    ['search=anne', [2]],
    ['filter[state][contains]=ewed', [2]],
    ['filter[state][search]=new', [1]],
  ])('finds a value that is none of the choices by its own text: %s', async (query, ids) => {
    expect(await app.column('tickets', 'id', query)).toEqual(ids);
  });

  it.each([
    ['search=30', [2]],
    ['search=bill', [2]],
    ['search=55', [2]],
    ['filter[desk]=front 0', [1, 3]],
    ['filter[serial][eq]=48', [3]],
    ['filter[serial][eq]=many', []],
    ['filter[queue][in]=sales,nowhere', [1, 3]],
    [`filter[token][in]=${TOKEN}1,nothing`, [2]],
  ])('reads an integer, an enum and a uuid as the text that the entity takes them for: %s', async (query, ids) => {
    expect(await app.column('tickets', 'id', query)).toEqual(ids);
  });

  it('groups by an enum that the entity takes for text', async () => {
    const { data } = await app.list('tickets/groups/queue');
    expect(data.map(({ count }: any) => count).sort()).toEqual([1, 2]);
  });

  it.each(['queue', 'channel'])('walks by cursor through an enum in an order of its own: %s', async (column) => {
    const ids = [];
    for (let cursor = ''; cursor !== null && ids.length < 9;) {
      const page = await app.list('tickets', { sort: `${column}.asc`, per_page: 1, cursor });
      ids.push(...page.data.map(({ id }: any) => id));
      cursor = page.cursors.next;
    }
    expect(ids).toEqual(await app.column('tickets', 'id', { sort: `${column}.asc` }));
  });

  it.each(['!猫', 'homel'])('searches an array in the same way: %s', async (search) => {
    expect(await app.column('own/pets', 'kind', { search })).toEqual(['犬']);
  });
});
