import type { Page } from 'playwright-core';
import { button, expectAccessible, holdBack, inBrowser, screenshot, shows } from '../support/browser.js';
import { usePayments } from './payments.js';
import { column, info, tool } from './shipments.js';

inBrowser('questions to a table', () => {
  const { open, add } = usePayments();
  const chips = (page: Page) => page.locator('.dt-chip');
  const tabs = (page: Page) => page.getByRole('tab');
  const total = (page: Page, key: string) => page.locator(`tfoot [data-key=${key}]`);
  const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

  it('are asked with relative dates first, which stay relative', async () => {
    // None of these is near the edge of a range, so midnight changes nothing.
    const [recent, older, coming] = [daysAgo(3), daysAgo(45), daysAgo(-4)];
    await add([recent, older, coming]);
    const page = await open();
    await button(page, 'Filters').click();
    await button(page, 'Add filter').click();
    await button(page.locator('.dt-popover'), 'Booked at').click();
    await shows(page.getByLabel('Condition').locator('option:checked'), ['is in the period']);
    await page.getByRole('radio', { name: 'This quarter' }).check();
    await shows(chips(page), ['Booked at this quarter']);
    await button(page, 'Remove Booked at').click();

    await button(page, 'Add filter').click();
    await button(page.locator('.dt-popover'), 'Settled').click();
    await page.getByRole('radio', { name: 'In the last 30 days' }).check();
    await shows(column(page, 'payer'), [`On ${recent}`]);
    await screenshot(page, 'relative-dates');
    await expectAccessible(page);
    await page.getByLabel('Number of days').fill('60');
    await page.keyboard.press('Enter');
    await shows(column(page, 'payer'), [`On ${recent}`, `On ${older}`]);
    await tool(page, 'Views').click();
    await page.getByLabel('Name of the view').fill('Lately');
    await page.keyboard.press('Enter');
    await page.reload();
    await shows(chips(page), ['Settled in the last 60 days']);
    expect(new URL(page.url()).searchParams.get('filter[settled][within]')).toBe('last-60-days');
    expect(await page.evaluate('JSON.stringify(localStorage)')).toContain('last-60-days');

    await button(page, 'Filters 1').click();
    await page.getByLabel('Settled: Period').selectOption('In the next 7 days');
    await shows(column(page, 'payer'), [`On ${coming}`]);
    await page.getByLabel('Settled: To').fill('2025-01-31');
    await shows(column(page, 'payer'), ['Pear Ltd', 'Plum Ltd']);
  });

  it("are worded in the user's language", async () => {
    const filters = 'filter[settled][within]=last-99999-days&filter[bookedAt][null]=1';
    const page = await open(`?${filters}&_group=paidOn&_period=month`, { locale: 'fr' });
    await shows(page.locator('.dt-group button'), ['Mars 2025 3', 'Avril 2025 1']);
    await shows(chips(page).first(), ['Settled ces 99 999 derniers jours']);
    await shows(page.locator('.dt-group-bar select').first().locator('option'), [
      'Jour',
      'Semaine',
      'Mois',
      'Trimestre',
      'Année',
    ]);
    await page.getByLabel('Settled: Période').selectOption('Le mois dernier');
    await shows(chips(page).first(), ['Settled le mois dernier']);
  });

  it('change the number on each tab to what a click on it shows', async () => {
    const page = await open();
    await shows(tabs(page), ['All 7', 'Open 3']);
    const release = await holdBack(page, /\/counts\?/);
    await page.getByRole('searchbox').fill('pear');
    await shows(tabs(page), ['All', 'Open']);
    release();
    await shows(tabs(page), ['All 3', 'Open 2']);
    await tabs(page).last().click();
    await shows(info(page), /of 2$/);

    // A click on a tab leaves a saved view's search behind.
    await tool(page, 'Views').click();
    await page.getByLabel('Name of the view').fill('Pears');
    await page.keyboard.press('Enter');
    await shows(tabs(page), ['All 7', 'Open 3', 'Pears']);
    await tabs(page).first().click();
    await shows(info(page), /of 7$/);
    await shows(tabs(await open('?filter[points][gt]=15')), ['All 3', 'Open 1']);
  });

  it.each(['server', 'client'])('get a total for each currency, in the mode "%s"', async (mode) => {
    const page = await open();
    await shows(info(page), /of 7$/);
    await page.evaluate(`new Promise((resolve) => {
      const table = document.querySelector('data-table');
      table.addEventListener('ready', () => resolve());
      table.mode = '${mode}';
    })`);
    await shows(total(page, 'amount'), ['Total €36.30 ¥2,200 KWD 1.234']);
    await shows(total(page, 'points'), ['Total 81']);
    await shows(total(page, 'days'), ['Average 10.00']);
    await screenshot(page, `totals-${mode}`);
    await page.getByRole('searchbox').fill('plum');
    await shows(total(page, 'amount'), ['Total €25.20']);
    await shows(tabs(page), mode === 'client' ? ['All', 'Open'] : ['All 2', 'Open 1']);
  });

  it('get a total for each currency in each group', async () => {
    const page = await open('?_group=state');
    const totals = page.locator('.dt-group > td:nth-of-type(1)');
    await shows(totals, ['Total €15.10 ¥700', 'Total €21.20 ¥1,500', 'Total KWD 1.234']);
  });
});
