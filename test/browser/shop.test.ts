import type { Locator } from 'playwright-core';
import { AppModule } from '../../sample-app/src/app.module.js';
import { Order } from '../../sample-app/src/shop/sales.entities.js';
import { useApp } from '../support/app.js';
import {
  button,
  dialogsHaveClosed,
  expectAccessible,
  inBrowser,
  rowsHaveCome,
  rowWith,
  screenshot,
  shows,
  strictPolicy,
  useBrowser,
} from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { type } from './workshop.js';

const hasFocus = (control: Locator) => control.and(control.page().locator(':focus'));

async function tabTo(control: Locator) {
  await control.waitFor();
  for (let presses = 0; presses < 80 && (await hasFocus(control).count()) === 0; presses++) {
    await control.page().keyboard.press('Tab');
  }
  await hasFocus(control).waitFor();
}

inBrowser("a day in the sample's shop", () => {
  const app = useApp(sqljs, { root: () => [AppModule.on()], configure: strictPolicy });
  const browser = useBrowser();

  it('takes an order of three lines for a new customer by keyboard alone, and finds it at that customer', async () => {
    const page = await browser.open(app.url);
    const { keyboard } = page;
    await shows(page.locator('nav.dt-nav [aria-current=page]'), ['Orders']);
    await rowWith(page, 'SO-1150').waitFor();
    await screenshot(page, 'shop-home');
    await tabTo(button(page, 'New'));
    await keyboard.press('Enter');
    const form = page.getByRole('dialog').first();
    await hasFocus(form.getByLabel('Reference')).waitFor();

    await type(page, 'SO-2001\tHilltop Inn');
    await page.getByRole('option', { name: 'Create “Hilltop Inn”' }).waitFor();
    await keyboard.press('ArrowUp');
    await keyboard.press('Enter');
    await tabTo(page.getByRole('dialog').getByLabel('E-mail'));
    await type(page, 'hilltop@example.com\n');
    await hasFocus(form.getByRole('combobox', { name: 'Customer' })).waitFor();

    await tabTo(form.getByRole('combobox', { name: 'Product' }));
    await type(page, 'apple jam\t2\n' + 'fig tart\t3\t10\n' + 'pear syrup\t');
    await shows(form.locator('.dt-line-totals'), /6/);
    await screenshot(page, 'shop-order');
    await expectAccessible(page);
    await keyboard.press('Control+Enter');
    await dialogsHaveClosed(page);

    const order = await app.db.manager.findOneOrFail(Order, {
      where: { reference: 'SO-2001' },
      relations: { customer: true, lines: { product: true } },
      order: { lines: { id: 'ASC' } },
    });
    expect(order).toMatchObject({ customer: { name: 'Hilltop Inn', email: 'hilltop@example.com' }, totalCents: 4890 });
    expect(order.lines.map(({ product, quantity, unitPrice }) => [product.name, quantity, unitPrice])).toEqual([
      ['Apple jam', 2, 3.5],
      ['Fig tart', 3, 10],
      ['Pear syrup', 1, 11.9],
    ]);

    await rowWith(page, 'SO-2001').waitFor();
    await rowsHaveCome(page);
    await tabTo(page.getByRole('link', { name: 'Hilltop Inn' }));
    await keyboard.press('Enter');
    await shows(page.locator('nav.dt-nav [aria-current=page]'), ['Customers']);
    await shows(page.getByRole('tab').filter({ hasText: /Orders|Addresses/ }), ['Orders 1', 'Addresses 0']);
    await shows(page.getByRole('tabpanel').locator('tbody'), /SO-2001.*€48\.90/);
    await screenshot(page, 'shop-customer');
  });

  it('fits an order and its lines on a phone', async () => {
    const page = await browser.open(app.url, { viewport: { width: 390, height: 844 } });
    await rowWith(page, 'SO-1148').waitFor();
    await screenshot(page, 'shop-phone');
    await rowWith(page, 'SO-1148').getByRole('link', { name: 'Details' }).click();
    await page.getByRole('group', { name: 'Lines' }).waitFor();
    await screenshot(page, 'shop-phone-panel');
    await button(page, 'Edit').last().click();
    const form = page.getByRole('dialog').last();
    await form.getByRole('group', { name: 'Line 4', exact: true }).scrollIntoViewIfNeeded();
    await screenshot(page, 'shop-phone-form');
    expect(await form.evaluate((dialog) => dialog.scrollWidth <= dialog.clientWidth)).toBe(true);
  });
});
