import { jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import {
  Action,
  AsDataTable,
  type DataTableOptions,
  Filter,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Employee, Review, staff } from './staff.js';

type Columns = Record<string, PropertyDecorator>;

function table(entity: new () => object, name: string, columns: Columns, options: DataTableOptions = {}) {
  class Fields {}
  for (const [key, decorate] of Object.entries(columns)) decorate(Fields.prototype, key);
  AsDataTable(entity, { name, ...options })(Fields);
  return Fields;
}

const readableIf = () => false;
const hiding = table(Employee, 'staff', { name: TextColumn(), salary: NumberColumn({ readableIf }) });
const reviews = (columns: Columns, options?: DataTableOptions) => table(Review, 'reviews', columns, options);
const pay = NumberColumn({ field: 'employee.salary' });

async function warningsOf(...providers: (new () => object)[]) {
  const warn = jest.spyOn(Logger.prototype, 'warn');
  try {
    await withApp(sqljs, { entities: staff.entities, providers }, async () => {});
    return warn.mock.calls.map(([text]) => String(text)).filter((text) => text.includes('readableIf'));
  } finally {
    warn.mockRestore();
  }
}

it.each(
  Object.entries({
    path: reviews({ pay }),
    label: reviews({ employee: RelationColumn({ label: 'salary' }) }),
    'picker with a rule': reviews({ employee: RelationColumn({ label: 'salary', readableIf }) }),
    order: reviews({ name: TextColumn({ orderFields: ['employee.salary'] }) }),
    filter: reviews({ name: TextColumn() }, { filters: [Filter.numberRange('employee.salary')] }),
    fillFrom: reviews(
      { employee: RelationColumn(), id: NumberColumn({ fillFrom: 'employee.salary' }) },
      { actions: [Action.create()] },
    ),
  }),
)("start-up stops at another table's %s that reads what the entity's only table hides", async (_, reading) => {
  await expect(warningsOf(reading, hiding)).rejects.toThrow(/would give away what the readableIf of "salary"/);
});

it.each([{ permission: () => false }, { readableIf }])(
  'a column with a rule of its own is accepted: %#',
  async (rule) => {
    const guarded = reviews({ employee: RelationColumn(), pay: NumberColumn({ field: 'employee.salary', ...rule }) });
    expect(await warningsOf(hiding, guarded)).toEqual([]);
  },
);

it('start-up warns if the entity has several tables, unless the relation names one that shows the value', async () => {
  const open = table(Employee, 'payroll', { salary: NumberColumn() });
  const employee = RelationColumn({ table: 'payroll', label: 'salary' });
  expect(await warningsOf(hiding, open, reviews({ pay, employee }))).toEqual([expect.stringContaining('column "pay"')]);
});

it('start-up warns of a hidden relation that is shown from its other end', async () => {
  const hidingReviews = table(Employee, 'staff', { reviews: RelationColumn({ readableIf, readOnly: true }) });
  expect(await warningsOf(hidingReviews, reviews({ employee: RelationColumn() }))).toEqual([
    expect.stringContaining('readableIf of "reviews"'),
  ]);
});
