import type { Locator } from 'playwright-core';
import {
  button,
  dialogsHaveClosed,
  expectAccessible,
  holdBack,
  inBrowser,
  screenshot,
  shows,
} from '../support/browser.js';
import { eventually } from '../support/events.js';
import { Delivery, Line, line, openForm, picker, useOrderDesk } from './order-desk.js';
import { asksBeforeLeaving, type } from './workshop.js';

const totals = (form: Locator) => form.locator('.dt-line-totals > :not(:empty)');
const hasFocus = (control: Locator) => control.and(control.page().locator(':focus')).waitFor();

inBrowser('lines in a form', () => {
  const { app, browser, open, order, linesOf } = useOrderDesk();

  it('takes an order by keyboard, however late the pickers answer', async () => {
    const page = await open();
    const form = await openForm(page, 'create');
    await type(page, 'B-1');
    await picker(line(form, 1), 'Product').focus();
    const release = await holdBack(page, /\/options\//);
    await type(page, 'tea\t2\n' + 'mug\t\t8\n' + 'pot\t3\n');
    await hasFocus(picker(line(form, 4), 'Product'));
    await page.keyboard.press('Control+Enter');
    release();
    await dialogsHaveClosed(page);
    expect(await linesOf('B-1')).toEqual([
      ['Tea', 2, 4.5],
      ['Mug', 1, 8],
      ['Pot', 3, 0.1],
    ]);
    expect((await order('B-1')).delivery).toBeNull();
  });

  it('moves, adds up exactly, removes, and shows errors at their cells', async () => {
    browser.expectRefusals(/422/);
    const page = await open();
    const form = await openForm(page);
    await shows(totals(form), ['Quantity Total 6', 'Price Total €13.60']);
    expect(await asksBeforeLeaving(page)).toBe(false);
    await line(form, 1).getByLabel('Price').fill('90071992547409.93');
    await page.keyboard.press('ArrowDown');
    await type(page, '0.2');
    await shows(totals(form), ['Quantity Total 6', 'Price Total €90,071,992,547,410.23']);
    await line(form, 1).getByLabel('Price').fill('4.50');

    await button(form, 'Remove Line 1').press('Enter');
    await hasFocus(button(form, 'Remove Line 1'));
    await button(form, 'Add a line').click();
    await type(page, 'tea\t0');
    await line(form, 3).getByLabel('Gift').check();
    await line(form, 3).getByLabel('Greeting').fill('For you');
    await button(form, 'Save').click();
    await shows(line(form, 3).locator('.invalid-feedback'), /1/);
    await hasFocus(line(form, 3).getByLabel('Quantity'));
    await screenshot(page, 'lines');
    await expectAccessible(page);
    await line(form, 3).getByLabel('Quantity').fill('5');
    const sent = page.waitForRequest((request) => request.method() === 'POST');
    await button(form, 'Save').click();
    expect((await sent).postDataJSON().lines).toEqual([
      { DT_RowId: '2', unit_price: '0.2' },
      { DT_RowId: '3' },
      { product: '1', quantity: '5', unit_price: '4.50', gift: 'true', greeting: 'For you' },
    ]);
    await dialogsHaveClosed(page);
    expect(await linesOf()).toEqual([
      ['Mug', 2, 0.2],
      ['Pot', 3, 0.1],
      ['Tea', 5, 4.5],
    ]);
  });

  it('counts a removed line as unsaved work, but not a blank one', async () => {
    const page = await open();
    const form = await openForm(page);
    await button(form, 'Add a line').click();
    expect(await asksBeforeLeaving(page)).toBe(false);
    await button(form, 'Remove Line 2').click();
    expect(await asksBeforeLeaving(page)).toBe(true);
    await page.keyboard.press('Escape');
    await button(page, 'Discard').click();
    await dialogsHaveClosed(page);
    expect(await linesOf()).toHaveLength(3);
  });

  it('keeps the typing of both sides after a conflict', async () => {
    browser.expectRefusals(/409/);
    const page = await open();
    const form = await openForm(page);
    await line(form, 1).getByLabel('Quantity').fill('10');
    await line(form, 2).getByLabel('Quantity').fill('20');
    await button(form, 'Remove Line 3').click();
    await button(form, 'Add a line').click();
    await type(page, 'pot\t30');
    const theirs = [
      { DT_RowId: '1', quantity: 7, unit_price: '5.00' },
      { DT_RowId: '3', quantity: 8 },
      { product: 1, quantity: 9 },
    ];
    await app.http.patch('/datatables/orders/rows/1').send({ lines: theirs }).expect(200);
    await page.keyboard.press('Control+Enter');
    await shows(form.locator('.invalid-feedback:not(:empty)'), [
      'Someone else has changed this to “7”. Save again to replace it.',
      'Someone else has removed this line. Saving adds it again.',
      'Someone else has changed a line that you removed. Save again to remove it.',
    ]);
    await hasFocus(line(form, 4).getByLabel('Quantity'));
    await screenshot(page, 'lines-conflict');
    await page.keyboard.press('Control+Enter');
    await dialogsHaveClosed(page);
    expect(await linesOf()).toEqual([
      ['Tea', 10, 5],
      ['Tea', 9, 4.5],
      ['Mug', 20, 9],
      ['Pot', 30, 0.1],
    ]);
  });

  it('creates, changes and removes a one-to-one as a group of fields', async () => {
    browser.expectRefusals(/422/);
    const page = await open();
    const form = await openForm(page);
    await form.getByLabel('Floor').fill('2');
    await page.keyboard.press('Enter');
    await shows(form.locator('.invalid-feedback:not(:empty)'), /Street/);
    await hasFocus(form.getByLabel('Street'));
    await type(page, 'Main Street\n');
    await dialogsHaveClosed(page);
    expect((await order()).delivery).toMatchObject({ id: 1, street: 'Main Street', floor: 2 });

    await openForm(page);
    await button(form, 'Remove Delivery').click();
    await button(form, 'Add Delivery').press('Enter');
    await type(page, '\t3\n');
    await dialogsHaveClosed(page);
    expect((await order()).delivery).toMatchObject({ id: 1, street: 'Main Street', floor: 3 });

    await openForm(page);
    await button(form, 'Remove Delivery').click();
    await button(form, 'Save').click();
    await dialogsHaveClosed(page);
    expect(await app.db.manager.count(Delivery)).toBe(0);
  });

  it('duplicates an order with its lines', async () => {
    const page = await open();
    const form = await openForm(page, 'duplicate');
    expect(await asksBeforeLeaving(page)).toBe(false);
    await type(page, 'A-3');
    await button(form, 'Remove Line 2').click();
    await button(form, 'Save').click();
    await dialogsHaveClosed(page);
    expect(await linesOf('A-3')).toEqual([
      ['Tea', 1, 4.5],
      ['Pot', 3, 0.1],
    ]);
    expect(await linesOf()).toHaveLength(3);
  });

  it('has room for a new line once a full list has lost one', async () => {
    const more = { order: { id: 1 }, product: { id: 2 }, quantity: 2, unit_price: '0.10' };
    await app.db.manager.insert(
      Line,
      Array.from({ length: 197 }, () => ({ ...more })),
    );
    const page = await open();
    const form = await openForm(page);
    await shows(totals(form), ['Quantity Total 400', 'Price Total €33.30']);
    await shows(form.locator('.dt-line-foot:has(:disabled):visible small'), ['Lines allowed: 200']);
    await form.locator('[aria-label="Remove Line 1"]').click();
    await form.getByText('Add a line').click();
    await type(page, 'pot');
    await page.keyboard.press('Control+Enter');
    await dialogsHaveClosed(page);
    const lines = await linesOf();
    expect([lines.length, lines[0], lines.at(-1)]).toEqual([200, ['Mug', 2, 9], ['Pot', 1, 0.1]]);
  });

  it('makes cards of the lines on a phone, and reads from right to left in the dark', async () => {
    const page = await open('orders/page', { locale: 'ar', colorScheme: 'dark' });
    const form = await openForm(page);
    const first = form.locator('.dt-form-line').first();
    const boxes = () =>
      Promise.all([picker(first, 'Product'), first.getByLabel('Price')].map((one) => one.boundingBox()));
    const [product, price] = await boxes();
    expect([product!.y, product!.x > price!.x]).toEqual([price!.y, true]);
    await screenshot(page, 'lines-rtl-dark');
    await expectAccessible(page);

    await page.setViewportSize({ width: 375, height: 740 });
    await first.scrollIntoViewIfNeeded();
    await eventually(async () => {
      const [above, below] = await boxes();
      expect([above!.y < below!.y, above!.width > 250, below!.width > 80]).toEqual([true, true, true]);
    });
    expect(await form.locator('.modal-body').evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
    await screenshot(page, 'lines-phone-rtl');
  });
});
