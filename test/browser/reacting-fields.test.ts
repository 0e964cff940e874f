import type { Locator, Page } from 'playwright-core';
import {
  answeredAfter,
  button,
  dialogsHaveClosed,
  expectAccessible,
  holdBack,
  inBrowser,
  rowWith,
  screenshot,
  shows,
} from '../support/browser.js';
import { eventually } from '../support/events.js';
import { Customer, line, openForm, picker, rerouted, Stop, Tour, useOrderDesk } from './order-desk.js';
import { type } from './workshop.js';

const holds = (control: Locator, value: string) =>
  eventually(async () => expect(await control.inputValue()).toBe(value));
const offered = (page: Page) => page.locator('[role=listbox]:visible > li');
const cell = (page: Page, key: string, row = 'A-1') => rowWith(page, row).locator(`[data-key=${key}]`);

async function choose(control: Locator, text: string) {
  await control.fill(text);
  await control.press('Tab');
  await holds(control, text);
}

inBrowser('fields that react, on the page', () => {
  const { app, browser, open, order, linesOf } = useOrderDesk();

  it('narrows the regions, and empties only one that no longer fits', async () => {
    const page = await open();
    const form = await openForm(page);
    const [country, region] = [picker(form, 'Country'), picker(form, 'Region')];
    await region.click();
    await shows(offered(page), ['Bavaria', 'New…']);
    await country.fill('');
    await answeredAfter(page, 'country', () => choose(country, 'Germany'));
    expect(await region.inputValue()).toBe('Bavaria');
    await choose(country, 'France');
    await holds(region, '');
    await shows(form.locator('.dt-note'), ['“Bavaria” no longer fits, and was taken out.']);
    await page.keyboard.press('ArrowDown');
    await shows(offered(page), ['Brittany', 'New…']);
    await screenshot(page, 'depends-on');
    await expectAccessible(page);
    await page.keyboard.press('Control+Enter');
    await dialogsHaveClosed(page);
    expect(await order()).toMatchObject({ country: { name: 'France' }, region: null, shipping: 3 });
  });

  it('waits for the country when the region is typed at once', async () => {
    const page = await open();
    const form = await openForm(page);
    await picker(form, 'Country').focus();
    const release = await holdBack(page, /\/options\/country/);
    await type(page, 'fra\tb\t\n');
    release();
    await dialogsHaveClosed(page);
    expect((await order()).region).toMatchObject({ name: 'Brittany' });
  });

  it('fills a field until the user types into it, and posts no field that is gone', async () => {
    const page = await open();
    const form = await openForm(page, 'edit', 'A-2');
    const [country, shipping, tracking] = [
      picker(form, 'Country'),
      form.getByLabel('Shipping'),
      form.getByLabel('Tracking'),
    ];
    await choose(country, 'Germany');
    await holds(shipping, '4.90');
    await choose(country, 'France');
    await holds(shipping, '7.00');
    await shipping.fill('1');
    await choose(country, 'Germany');
    expect(await tracking.isVisible()).toBe(false);
    await form.getByLabel('Status').selectOption('shipped');
    await tracking.fill('X1');
    await form.getByLabel('Status').selectOption('open');
    expect(await tracking.isVisible()).toBe(false);
    await button(form, 'Save').click();
    await dialogsHaveClosed(page);
    expect(await order('A-2')).toMatchObject({ country: { name: 'Germany' }, shipping: 1, tracking: '' });
  });

  it('reacts in each line by itself', async () => {
    const { manager } = app.db;
    const { id: tourId } = await manager.save(Tour, { code: 'T-1' });
    await manager.save(Stop, { tourId, code: 'a/1', fee: '1.00', country: { id: 1 }, region: { id: 1 } });
    const page = await open('tours/page');
    const form = await openForm(page, 'edit', 'T-1');
    await choose(picker(line(form, 1), 'Country'), 'France');
    await holds(picker(line(form, 1), 'Region'), '');
    await button(form, 'Add a line').click();
    await type(page, 'b\tger\tb\t');
    await page.keyboard.press('ArrowDown');
    await type(page, '\nc\tfra\tb\t');
    await shows(form.locator('.dt-line-totals'), ['Fee Average 4.30']);
    await screenshot(page, 'lines-reacting');
    await expectAccessible(page);
    await page.keyboard.press('Control+Enter');
    await dialogsHaveClosed(page);
    expect(await manager.find(Stop, { relations: { region: true }, order: { code: 'ASC' } })).toMatchObject([
      { code: 'a/1', fee: 1, vehicle: 'van', region: null },
      { code: 'b', fee: 4.9, vehicle: 'bike', region: { name: 'Bavaria' } },
      { code: 'c', fee: 7, vehicle: 'van', region: { name: 'Brittany' } },
    ]);
  });

  it('reacts in cells', async () => {
    const page = await open();
    await cell(page, 'tracking').click();
    await shows(page.locator('.alert span'), ['This value cannot be changed.']);
    await cell(page, 'region').press('Enter');
    await page.locator('.dt-cell-editor [role=combobox]').click();
    await shows(offered(page), ['Bavaria', 'New…']);
    await page.keyboard.press('Escape');
    await page.keyboard.press('Escape');
    await cell(page, 'country').click();
    await page.locator('.dt-cell-editor [role=combobox]').fill('France');
    await page.keyboard.press('Tab');
    await shows(page.locator('.dt-toast'), ['Saved. “Bavaria” no longer fits, and was taken out.']);
    expect(await order()).toMatchObject({ country: { name: 'France' }, region: null });
  });

  it('reacts in an action’s input and in a bulk edit', async () => {
    // A preview may come while only the region is ticked, which does not fit the row without a country.
    browser.expectRefusals(/422/);
    const page = await open();
    const form = await openForm(page, 'reroute');
    await type(page, 'fra\tb\t \tLate\n');
    await dialogsHaveClosed(page);
    expect(rerouted).toMatchObject([{ region: { name: 'Brittany' }, urgent: true, reason: 'Late' }]);

    await page.getByRole('checkbox', { name: 'Select this page' }).check();
    await button(page.locator('.dt-selection'), 'Edit').click();
    await picker(form, 'Region').click();
    await shows(offered(page), ['Bavaria', 'Brittany', 'New…']);
    await offered(page).first().click();
    await choose(picker(form, 'Country'), 'France');
    await holds(picker(form, 'Region'), '');
    await choose(picker(form, 'Region'), 'Brittany');
    await button(form, 'Save').click();
    await dialogsHaveClosed(page);
    expect(await order('A-2')).toMatchObject({ country: { name: 'France' }, region: { name: 'Brittany' } });
  });

  it('says that an entry belongs to another row', async () => {
    const page = await open('customers/page');
    const form = await openForm(page, 'edit', 'Ben');
    await picker(form, 'Orders').click();
    await shows(offered(page), ['A-1 Belongs to another row now', 'A-2']);
    await offered(page).locator('small').click();
    await shows(form.locator('.badge'), ['A-1 Belongs to another row now']);
    await screenshot(page, 'taken');
    await expectAccessible(page);
  });

  describe('a picker that creates its row', () => {
    const create = async (page: Page, text: string, title: string) => {
      await type(page, text);
      await shows(offered(page).last(), [`Create “${text}”…`]);
      await screenshot(page, `create-${title}`);
      await page.keyboard.press('ArrowUp');
      await page.keyboard.press('Enter');
      const stacked = page.getByRole('dialog', { name: `New · ${title}` });
      await stacked.waitFor();
      return stacked;
    };

    it('does so by keyboard, over a form that loses nothing', async () => {
      const page = await open();
      const form = await openForm(page, 'create');
      await type(page, 'B-1\t');
      // "Ann" would otherwise be taken for Anna.
      const customer = await create(page, 'Ann', 'Customers');
      await screenshot(page, 'stacked');
      await expectAccessible(page);
      await page.keyboard.press('Escape');
      await customer.waitFor({ state: 'detached' });
      expect(await picker(form, 'Customer').inputValue()).toBe('Ann');
      await picker(form, 'Customer').fill('');
      await create(page, 'Ann', 'Customers');
      await type(page, 'ika\n');
      await holds(picker(form, 'Customer'), 'Annika');

      await type(page, '\tfra\t');
      const region = await create(page, 'Alsace', 'Regions');
      expect(await picker(region, 'Country').inputValue()).toBe('France');
      await page.keyboard.press('Enter');
      await region.waitFor({ state: 'detached' });

      await picker(line(form, 1), 'Product').focus();
      await create(page, 'Spoon', 'Products');
      await type(page, '\t2.5\n');
      await holds(line(form, 1).getByLabel('Price'), '2.50');
      await page.keyboard.press('Control+Enter');
      await dialogsHaveClosed(page);
      expect(await order('B-1')).toMatchObject({ customer: { name: 'Annika' }, region: { name: 'Alsace' } });
      expect(await linesOf('B-1')).toEqual([['Spoon', 1, 2.5]]);
      expect(await app.db.manager.count(Customer)).toBe(3);
    });

    it('does so from a cell, and puts an address where it belongs', async () => {
      const page = await open();
      await cell(page, 'customer', 'A-2').click();
      await page.locator('.dt-cell-editor [role=combobox]').waitFor();
      const stacked = await create(page, 'cleo@example.com', 'Customers');
      expect(await stacked.getByLabel('Email').inputValue()).toBe('cleo@example.com');
      await type(page, 'Cleo\n');
      await holds(page.locator('.dt-cell-editor [role=combobox]'), 'Cleo');
      await page.keyboard.press('Enter');
      await eventually(async () => expect((await order('A-2')).customer).toMatchObject({ name: 'Cleo' }));
    });

    it('does not ask for the parent of a narrowed table', async () => {
      const page = await open('orders/page?_parent[customer]=1');
      const form = await openForm(page, 'create');
      expect(await picker(form, 'Customer').count()).toBe(0);
      await type(page, 'B-2\n');
      await dialogsHaveClosed(page);
      expect((await order('B-2')).customer).toMatchObject({ name: 'Anna' });
    });
  });
});
