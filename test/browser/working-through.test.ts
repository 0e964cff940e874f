import { Action, AsDataTable, MoneyColumn, NumberColumn, TextColumn } from 'nestjs-datatables';
import type { Page } from 'playwright-core';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import {
  button,
  expectAccessible,
  inBrowser,
  rowWith,
  screenshot,
  shows,
  strictPolicy,
  useBrowser,
} from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { column, isInSight } from './shipments.js';

@Entity()
class Bill {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() state: string;
  @Column() address: string;
  @Column('decimal', { precision: 10, scale: 2 }) amount: number;
  @OneToMany(() => Payment, (payment) => payment.bill, { cascade: true }) payments: Payment[];
}

@Entity()
class Payment {
  @PrimaryColumn() id: number;
  @Column() amount: number;
  @ManyToOne(() => Bill, (bill) => bill.payments) bill: Bill;
}

@AsDataTable(Bill, {
  pageSize: 3,
  views: [{ name: 'open', query: { filter: { state: 'open' } } }],
  actions: [Action.detail(), Action.edit(), Action.delete().askConfirmation()],
})
class BillsTable {
  @TextColumn({ visible: false, field: 'state', readOnly: true }) stage: string;
  @TextColumn() name: string;
  @TextColumn() state: string;
  @TextColumn() address: string;
  @MoneyColumn({ currency: 'EUR', summary: 'sum' }) amount: string;
  @TextColumn({ field: 'address', readOnly: true }) deliverTo: string;
  @TextColumn({ field: 'address', readOnly: true }) returnTo: string;
}

@AsDataTable(Bill, { actions: [Action.detail().showTable('payments', (row) => ({ bill: row.DT_RowId }))] })
class BalancesTable {
  @TextColumn() name: string;
  @NumberColumn({ field: 'payments.amount', aggregate: 'sum' }) paid: number;
}

const double = Action.custom<Payment>('double', async ({ id, amount }, { manager }) => {
  await manager.update(Payment, id, { amount: amount * 2 });
});

@AsDataTable(Payment, { actions: [Action.edit(), double] })
class PaymentsTable {
  @NumberColumn({ editInPlace: true }) amount: number;

  scope(query: any, { params }: any) {
    query.where({ bill: { id: params.bill } });
  }
}

inBrowser('working through a list', () => {
  const app = useApp(sqljs, {
    entities: [Bill, Payment],
    providers: [BillsTable, BalancesTable, PaymentsTable],
    configure: strictPolicy,
  });
  const browser = useBrowser();
  const PHONE = { viewport: { width: 390, height: 760 } };
  const panel = (page: Page) => page.getByRole('complementary');
  beforeEach(() =>
    app.db.manager.save(
      Bill,
      [1, 2, 3, 4, 5].map((id) => ({
        id,
        name: `Bill ${id}`,
        state: 'open',
        address: 'North quay, gate four',
        amount: 1125.1,
        payments: [{ id, amount: 20 + id }],
      })),
    ),
  );
  async function open(path: string, options = {}) {
    const page = await browser.open(`${app.url}/datatables/${path}`, options);
    await page.locator('tbody [data-key]').first().waitFor();
    return page;
  }

  it.each([
    [1, 'Row below', 'Bill 2'],
    [2, 'Row above', 'Bill 1'],
    [3, 'Row below', 'Bill 4'],
  ])('goes on from row %i after a save has taken it out of the list', async (id, arrow, next) => {
    const page = await open(`bills/page?_view=open&_row=${id}`);
    await button(panel(page), 'Edit').click();
    await page.getByRole('dialog').getByLabel('State').fill('paid');
    await button(page, 'Save').click();
    await shows(column(page, 'name').last(), 'Bill 4');
    await button(page, arrow).click();
    await shows(panel(page).locator('h2'), [next]);
  });

  it('shows a change to an inner table in the panel and in the row behind it', async () => {
    const page = await open('balances/page?_row=1');
    await panel(page).getByRole('cell', { name: '21' }).click();
    await page.getByRole('textbox', { name: 'Amount' }).fill('77');
    await page.keyboard.press('Enter');
    await shows(panel(page).locator('dd'), ['Bill 1', '77']);
    await button(panel(page), 'Double').click();
    await shows(panel(page).locator('dd'), ['Bill 1', '154']);
    await shows(column(page, 'paid').first(), ['154']);
  });

  it('shows a change to an inner table in the row that it unfolds from', async () => {
    const page = await open('balances/page');
    await button(rowWith(page, 'Bill 2'), 'Details').click();
    await button(page, 'Double').click();
    await shows(column(page, 'paid').nth(1), ['44']);
    await screenshot(page, 'unfolded');
  });

  it('does not name a row by a hidden column', async () => {
    const page = await open('bills/page');
    await button(rowWith(page, 'Bill 2'), 'Delete').click();
    await shows(page.getByRole('dialog').locator('strong'), ['Bill 2']);
  });

  it.each(['en-US', 'ar-MA'])(
    'shows an amount whole or not at all, wherever the rows are scrolled to: %s',
    async (locale) => {
      const page = await open('bills/page', { locale, viewport: { width: 560, height: 600 } });
      await shows(page.locator('tfoot'), /\d/);
      const looks = await column(page, 'amount')
        .first()
        .evaluate(async (cell: any) => {
          const [scroller, view] = [cell.closest('.dt-scroll'), cell.ownerDocument.defaultView];
          const range = cell.ownerDocument.createRange();
          range.selectNodeContents(cell);
          const seen = new Set<string>();
          for (let by = 0; by < scroller.scrollWidth - scroller.clientWidth; by += 15) {
            scroller.scrollLeft = cell.matches(':dir(rtl)') ? -by : by;
            await new Promise((resolve) => view.requestAnimationFrame(resolve));
            const { left, right, top } = range.getBoundingClientRect();
            const ends = [left + 2, right - 2].filter((x) => cell.getRootNode().elementFromPoint(x, top + 5) === cell);
            const isDrawn = view.getComputedStyle(cell).webkitTextFillColor !== 'rgba(0, 0, 0, 0)';
            seen.add(isDrawn ? ['out of sight', 'cut', 'whole'][ends.length]! : 'dots');
          }
          return [...seen].sort();
        });
      expect(looks).toEqual(['dots', 'out of sight', 'whole']);
    },
  );

  it('gives the data most of a phone, and keeps every button within reach', async () => {
    const page = await open('bills/page', PHONE);
    const row = rowWith(page, 'Bill 2');
    const opener = row.getByRole('link', { name: 'Show in the side panel' });
    await screenshot(page, 'phone-list');
    expect((await row.locator('.dt-actions').boundingBox())!.x).toBeGreaterThan(330);
    expect(await isInSight(opener)).toBe(true);
    await expectAccessible(page);

    await opener.press('ArrowLeft');
    await eventually(async () => expect(await isInSight(button(row, 'Delete'))).toBe(true));
    await screenshot(page, 'phone-buttons');
    await button(row, 'Edit').click();
    await page.getByRole('dialog', { name: 'Edit · Bill 2' }).waitFor();
  });
});
