import type { Page } from 'playwright-core';
import { button, expectAccessible, inBrowser, rowWith, screenshot, shows } from '../support/browser.js';
import { ODD_CODE, panel, PHONE, Sale, useBackOffice } from './back-office.js';
import { column, hasFocus } from './shipments.js';

inBrowser('connected records', () => {
  const { app, browser, open } = useBackOffice();
  const ZOE = `clients/page?_row=${encodeURIComponent(ODD_CODE)}`;
  const tabs = (page: Page) => panel(page).getByRole('tab');
  const references = (page: Page) => panel(page).getByRole('tabpanel').locator('tbody [data-key=reference]');

  it('follows a link to a record that is not on the first page, and comes back to the same view', async () => {
    const page = await open('sales/page?sort=reference.desc&search=S-');
    await screenshot(page, 'office-list');
    await expectAccessible(page);
    const link = rowWith(page, 'S-2').getByRole('link', { name: 'Zoé Marsh' });
    await shows(panel(await browser.open((await link.getAttribute('href'))!)).locator('h2'), ['Zoé Marsh']);
    await link.click();
    await shows(panel(page).locator('h2'), ['Zoé Marsh']);
    await page.goBack();
    await shows(column(page, 'reference'), ['S-3', 'S-2', 'S-1']);
    expect(await page.getByRole('searchbox').inputValue()).toBe('S-');
  });

  it('opens a record with one button, and shows its lines', async () => {
    const page = await open('sales/page');
    const row = rowWith(page, 'S-1');
    await shows(row.locator('.dt-actions > *'), ['Details', 'Edit', '']);
    await shows(row.locator('[data-key=lines]'), ['Rows: 2']);
    await row.getByRole('link', { name: 'Details' }).click();
    const lines = panel(page).getByRole('group', { name: 'Lines' });
    await shows(lines.locator('th'), ['Article', 'Quantity', 'Price']);
    await shows(lines.locator('td'), ['Oak shelf', '2', '€125.10', 'Brass hook', '12', '€3.50']);
    await screenshot(page, 'office-lines');
    await expectAccessible(page);

    // Articles have no panel.
    await lines.getByRole('link', { name: 'Brass hook' }).click();
    await shows(column(page, 'name'), ['Brass hook']);
    await screenshot(page, 'office-narrowed');
  });

  it('has a counted tab for each related table, which Back returns to', async () => {
    const page = await open(ZOE);
    await shows(tabs(page), ['Sales 2', 'Pays for 1']);
    await shows(references(page), ['S-1', 'S-2']);
    await shows(panel(page).locator('dd dl'), ['Days30']);
    await screenshot(page, 'office-related');
    await expectAccessible(page);

    await tabs(page).first().press('ArrowRight');
    await hasFocus(tabs(page).last());
    await page.keyboard.press('Enter');
    await panel(page).getByRole('link', { name: 'Sam Hill 0' }).click();
    await shows(tabs(page), ['Sales 1', 'Pays for 0']);
    await page.goBack();
    await shows(references(page), ['S-3']);
  });

  it('creates a related row without asking for the parent, and counts again', async () => {
    const page = await open(ZOE);
    await button(panel(page), 'New').click();
    const form = page.getByRole('dialog');
    await form.getByLabel('Reference').fill('S-4');
    expect(await form.getByLabel('Client').count()).toBe(0);
    await button(form, 'Save').click();
    await shows(tabs(page), ['Sales 3', 'Pays for 1']);
    await shows(references(page), ['S-1', 'S-2', 'S-4']);
    expect(await app.db.manager.countBy(Sale, { client: { code: ODD_CODE } })).toBe(3);
  });

  it('names a row by its label in a question', async () => {
    const page = await open('clients/page');
    await button(rowWith(page, 'Hill 3'), 'Delete').click();
    await shows(page.getByRole('dialog').locator('strong'), ['Sam Hill 3']);
  });

  it('duplicates a row into a new one', async () => {
    const page = await open('sales/page?_row=2');
    await button(panel(page), 'Duplicate').click();
    const form = page.getByRole('dialog', { name: 'Duplicate · S-2' });
    await form.getByLabel('Reference').fill('S-4');
    await button(form, 'Save').click();
    await shows(column(page, 'reference'), ['S-1', 'S-2', 'S-3', 'S-4']);
    await shows(rowWith(page, 'S-4'), /Zoé MarshPaid/);
  });

  it.each([
    ['phone', PHONE],
    ['dark-arabic', { colorScheme: 'dark', locale: 'ar-MA' }],
  ])('fits the panel and is accessible: %s', async (name, options) => {
    const page = await open(ZOE, options);
    await shows(references(page), ['S-1', 'S-2']);
    await references(page).first().locator('..').locator('[data-action=detail]').click();
    await panel(page).locator('.dt-line-table').waitFor();
    await screenshot(page, `office-related-${name}`);
    await expectAccessible(page);
    expect(await page.locator('.dt-panel-body').evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
  });
});
