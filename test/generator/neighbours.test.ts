import { generate, withTables } from './project.js';

const PROJECT = {
  'src/app.module.ts': `import { Module } from '@nestjs/common';\n@Module({ providers: [] })\nexport class AppModule {}\n`,
  'src/shop.entity.ts': `
    import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
    @Entity() export class Customer {
      @PrimaryGeneratedColumn() id!: number;
      @Column() firstName!: string;
      @Column() lastName!: string;
      @ManyToOne(() => Customer) sponsor!: Customer;
    }
    @Entity() export class Sale {
      @PrimaryGeneratedColumn() id!: number;
      @Column() reference!: string;
      @ManyToOne(() => Customer) customer!: Customer;
    }
    @Entity() export class Visit { @PrimaryGeneratedColumn() id!: number; @ManyToOne(() => Customer) guest!: Customer; }`,
};

it('connects a table to those that exist', async () => {
  const { files, text } = generate(PROJECT, 'Sale', 'Customer', 'Visit');
  expect(text('src/sale.table.ts')).not.toMatch(/table:|rowLabel/);
  expect(text('src/customer.table.ts')).toContain("rowLabel: ['firstName', 'lastName']");
  expect(text('src/customer.table.ts')).toContain("related: [{ table: 'sale', by: 'customer' }]");
  expect(text('src/customer.table.ts')).toContain("table: 'customer' }) sponsor");
  await withTables(files, async ({ http }) => {
    expect((await http.get('/datatables/customer/config')).body.related).toMatchObject([{ title: 'Sale' }]);
    const { columns } = (await http.get('/datatables/visit/config')).body;
    expect(columns[1].recordUrl).toBe('/datatables/customer/page?_row={id}');
  });
});

it.each([
  ['is in no module', '@AsDataTable(Customer) export class Stray {}'],
  ['has a name that only running could tell', '@AsDataTable(Customer, { name: String(1) }) export class One {}'],
  ['has a twin', '@AsDataTable(Customer) export class One {} @AsDataTable(Customer) export class Two {}'],
])('names no table that %s', (_, tables) => {
  const { text } = generate(
    {
      ...PROJECT,
      'src/app.module.ts': PROJECT['src/app.module.ts'].replace('[]', '[One, Two]'),
      'src/own.table.ts': `import { Customer } from './shop.entity';\n${tables}`,
    },
    'Visit',
  );
  expect(text('src/visit.table.ts')).toMatch(/@RelationColumn\({ label: \[[^\]]*\] }\) guest/);
});
