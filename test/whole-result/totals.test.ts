import { AsDataTable, DataTableBuilder, MoneyColumn, NumberColumn, TextColumn } from 'nestjs-datatables';
import { useApp, withApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';
import { EntriesTable, Entry, ledger, setEntries } from './ledger.js';

@AsDataTable(Entry)
class ComputedTable {
  @MoneyColumn({ summary: 'avg' }) amount: string;
  @NumberColumn({ summary: 'sum' }) serial: string;
  @NumberColumn({ field: 'labels', aggregate: 'count', summary: 'sum' }) labels: number;
  @NumberColumn({ expression: 'root.units * 2', summary: 'max' }) double: number;
}

const dimes = Array.from({ length: 30 }, () => ({ name: 'dime', amount: '0.10' }));
const entries = [
  {
    amount: '999999999999.99',
    serial: '9007199254740993',
    units: 1,
    due: '2024-03-15',
    at: new Date('2024-01-01T10:00Z'),
    kind: { id: 1 },
    labels: [{ id: 1 }, { id: 2 }],
  },
  { amount: '0.01', serial: '2', units: 2, due: '2023-01-31', labels: [{ id: 1 }] },
  ...dimes,
  { amount: '5.00', tenant: 'b' },
];

describe.each(engines)('totals on $name', (engine) => {
  const app = useApp(engine, {
    ...ledger,
    providers: [EntriesTable, ComputedTable],
    seed: (db) => setEntries(db, entries),
  });
  const summary = async (query: string, table = 'entries') => (await app.list(table, query)).summary;

  it('covers every row in scope, exactly, whatever the page', async () => {
    expect(await summary('per_page=1&page=3&sort=labels.asc')).toEqual({
      amount: '1000000000003.00',
      serial: '9007199254740993',
      units: 1.5,
      due: '2023-01-31',
      at: '2024-01-01T10:00:00.000Z',
      kind: 1,
    });
  });

  it('follows the filters and the permissions', async () => {
    expect(await summary('search=dime&role=boss')).toMatchObject({ amount: '3.00', margin: 210 });
    expect(await summary('filter[labels][in]=1,2')).toMatchObject({ amount: '1000000000000.00' });
    expect(await summary('search=nothing')).toEqual({
      amount: '0.00',
      serial: null,
      units: null,
      due: null,
      at: null,
      kind: 0,
    });
  });

  it('averages decimals exactly, and totals computed columns', async () => {
    expect(await summary('', 'computed')).toEqual({
      amount: '30303030303.272727',
      serial: '9007199254740995',
      labels: 3,
      double: 4,
    });
  });

  it('totals an array the same way', async () => {
    const table = app.nest
      .get(DataTableBuilder)
      .createDataTable('dimes')
      .data([...dimes, { amount: '-0.5' }, {}]);
    const totalOf = async (summary: any) =>
      (await table.columns([{ key: 'amount', kind: 'money', summary }]).handle({ headers: {} })).summary!.amount;
    expect(await Promise.all(['sum', 'avg', 'min', 'max', 'count'].map(totalOf))).toEqual([
      '2.50',
      '0.080645',
      '-0.5',
      '0.10',
      31,
    ]);
  });
});

it('refuses at start-up a total that does not fit its column', async () => {
  @AsDataTable(Entry)
  class WrongTable {
    @TextColumn({ summary: 'sum' }) name: string;
  }
  await expect(withApp(sqljs, { ...ledger, providers: [WrongTable] }, async () => {})).rejects.toThrow(
    /column "name": the summary "sum" does not fit/,
  );
});
