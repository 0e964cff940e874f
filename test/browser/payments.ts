// Payments over some months and in three currencies, for the tests of periods, charts and totals.
import {
  AsDataTable,
  ChoiceColumn,
  DateColumn,
  Filter,
  MoneyColumn,
  NumberColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { Page } from 'playwright-core';
import { Column, type DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { strictPolicy, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { crowded } from '../support/host.js';

@Entity()
export class Payment {
  @PrimaryGeneratedColumn() id: number;
  @Column() payer: string;
  @Column() state: string;
  @Column('date', { nullable: true }) paidOn: string | null;
  @Column('datetime', { nullable: true }) bookedAt: Date | null;
  @Column() currency: string;
  @Column('int') minor: number;
  @Column('int') points: number;
  @Column('int', { default: 10 }) days: number;
}

@AsDataTable(Payment, {
  maxPageSize: 100,
  views: [{ name: 'open', query: { filter: { state: 'open' } } }],
  filters: [Filter.dateRange('settled', { field: 'paidOn', label: 'Settled' })],
})
class PaymentsTable {
  @TextColumn() payer: string;
  @ChoiceColumn({ choices: { open: 'Open', done: 'Done', back: '<b>Refunded</b>' } }) state: string;
  @DateColumn() paidOn: string;
  @DateColumn() bookedAt: Date;
  @MoneyColumn({ field: 'minor', minorUnits: true, currencyField: 'currency', summary: 'sum' }) amount: string;
  @NumberColumn({ summary: 'sum' }) points: number;
  @NumberColumn({ summary: 'avg' }) days: number;
}

/** February has no payment, and one has no date. The first was booked in February in Paris, but in January in UTC. */
const PAYMENTS = [
  ['Pear Ltd', 'open', '2025-01-06', 'EUR', 1010, 10, '2025-01-31T23:30Z'],
  ['Plum Ltd', 'done', '2025-01-12', 'EUR', 2020, 20, '2025-01-15T12:00Z'],
  ['Pear Inc', 'done', '2025-03-03', 'JPY', 1500, 30],
  ['Plum Inc', 'open', '2025-03-31', 'EUR', 500, 5],
  ['Quince', 'back', '2025-03-31', 'KWD', 1234, -25],
  ['Pear AG', 'open', '2025-04-01', 'JPY', 700, 40],
  ['Sloe', 'done', null, 'EUR', 100, 1],
] as const;

async function refill({ manager }: DataSource) {
  await manager.clear(Payment);
  const rows = PAYMENTS.map(([payer, state, paidOn, currency, minor, points, at], index) => {
    return { id: index + 1, payer, state, paidOn, currency, minor, points, bookedAt: at ? new Date(at) : null };
  });
  await manager.insert(Payment, rows);
}

/** The app has an envelope, and a policy that allows nothing inline. */
export function usePayments() {
  const app = useApp(sqljs, crowded({ entities: [Payment], providers: [PaymentsTable], configure: strictPolicy }));
  const browser = useBrowser();
  beforeEach(() => refill(app.db));
  return {
    app,
    open: (query = '', options: Parameters<typeof browser.open>[1] = {}) =>
      browser.open(`${app.url}/datatables/payments/page${query}`, options),
    add: (days: string[]) =>
      app.db.manager.insert(
        Payment,
        days.map((paidOn) => ({ payer: `On ${paidOn}`, state: 'done', paidOn, currency: 'EUR', minor: 1, points: 1 })),
      ),
  };
}

export const headings = (page: Page) => page.locator('.dt-group button');
export const marks = (page: Page) => page.getByRole('figure').getByRole('button');

/** Waits until a screen reader would call the chart's marks by these names. */
export function chartReads(page: Page, expected: string[]) {
  return eventually(async () => {
    const names = await marks(page).evaluateAll((all) => all.map((mark: any) => mark.ariaLabel.replace(/\s+/g, ' ')));
    expect(names).toEqual(expected);
  });
}
