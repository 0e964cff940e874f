import type { Page } from 'playwright-core';
import { button, expectAccessible, inBrowser, screenshot, shows } from '../support/browser.js';
import { chartReads, headings, marks, usePayments } from './payments.js';
import { column, hasFocus, isInSight, tool } from './shipments.js';

inBrowser('a grouped table', () => {
  const { open, add } = usePayments();
  const period = (page: Page) => page.getByRole('combobox', { name: 'Period', exact: true });
  const BY_MONTH = '?_group=paidOn&_period=month';
  const COUNTS = ['January 2025: 2', 'February 2025: 0', 'March 2025: 3', 'April 2025: 1'];

  it("gathers dates by the period that is chosen, and instants in the user's time zone", async () => {
    const page = await open('?_group=paidOn', { timezoneId: 'Europe/Paris' });
    await shows(headings(page).first(), ['Jan 6, 2025 1']);
    await period(page).selectOption('Week');
    await shows(headings(page), ['Jan 6 – 12, 2025 2', 'Mar 3 – 9, 2025 1', 'Mar 31 – Apr 6, 2025 3', 'None 1']);
    await period(page).selectOption('Year');
    await shows(headings(page), ['2025 6', 'None 1']);
    await period(page).selectOption('Quarter');
    await button(page, 'Q2 2025 1').click();
    await shows(column(page, 'payer'), ['Pear AG']);
    await period(page).selectOption('Month');
    await tool(page, 'Grouped by').click();
    await button(page.locator('.dt-menu'), 'Booked at').click();
    await shows(headings(page), ['January 2025 1', 'February 2025 1', 'None 5']);
    await button(page, 'February 2025 1').click();
    await shows(column(page, 'payer'), ['Pear Ltd']);
  });

  it('is a line over periods, loaded on first use, whose points open their rows', async () => {
    const page = await open(BY_MONTH);
    await shows(headings(page).first(), ['January 2025 2']);
    await Promise.all([page.waitForRequest(/part-.*\.js/), button(page, 'Chart').click()]);
    await chartReads(page, COUNTS);
    await shows(page.getByRole('note'), ['Rows without a date are not in the chart: 1.']);
    await marks(page).nth(2).click();
    await shows(column(page, 'payer'), ['Pear Inc', 'Plum Inc', 'Quince']);
    await hasFocus(button(page, 'March 2025 3'));
    await screenshot(page, 'chart-line');
    await expectAccessible(page);

    await page.getByLabel('The chart shows').focus();
    await page.keyboard.press('Tab');
    await hasFocus(marks(page).nth(2));
    await page.keyboard.press('ArrowRight');
    await shows(page.locator('figcaption'), /April 2025 1$/);
    await page.keyboard.press('Enter');
    await shows(column(page, 'payer'), ['Pear AG']);

    await page.getByLabel('The chart shows').selectOption('Average · Days');
    await chartReads(page, ['January 2025: 10.00', 'February 2025: None', 'March 2025: 10.00', 'April 2025: 10.00']);
  });

  it('is bars otherwise, to scale on both sides of zero, and follows the search', async () => {
    const page = await open('?_group=state&_chart=points');
    await chartReads(page, ['Open: 55', 'Done: 51', '<b>Refunded</b>: -25']);
    const [up, , down] = await Promise.all((await page.locator('.dt-mark i').all()).map((bar) => bar.boundingBox()));
    expect(up!.height / down!.height).toBeCloseTo(55 / 25, 1);
    expect(up!.y + up!.height).toBeCloseTo(down!.y, 0);
    await screenshot(page, 'chart-bars');
    await expectAccessible(page);
    await page.getByRole('searchbox').fill('pear');
    await chartReads(page, ['Open: 50', 'Done: 30']);
    await page.getByRole('searchbox').fill('nobody');
    await chartReads(page, []);
  });

  it('has a chart for each currency', async () => {
    const page = await open('?_group=paidOn&_period=quarter&_chart=amount', { colorScheme: 'dark' });
    await chartReads(page, [
      ...['Q1 2025: €35.30', 'Q2 2025: €0.00'],
      ...['Q1 2025: ¥1,500', 'Q2 2025: ¥700'],
      ...['Q1 2025: KWD 1.234', 'Q2 2025: KWD 0.000'],
    ]);
    await shows(page.locator('figcaption').first(), ['Total · Amount (EUR) by Paid on']);
    await screenshot(page, 'chart-currencies');
    await expectAccessible(page);
  });

  it('keeps its chart in the URL and in a saved view, and drops what the table cannot do', async () => {
    const page = await open(`${BY_MONTH}&_chart=_count`);
    await tool(page, 'Views').click();
    await page.getByLabel('Name of the view').fill('Monthly');
    await page.keyboard.press('Enter');
    await page.getByRole('tab', { name: 'All' }).click();
    await shows(headings(page), []);
    await chartReads(page, []);
    await page.getByRole('tab', { name: 'Monthly' }).click();
    await chartReads(page, COUNTS);
    await button(page, 'Chart').click();
    await chartReads(page, []);
    await page.goBack();
    await chartReads(page, COUNTS);

    const odd = await open('?_group=state&_period=month&_chart=payer');
    await shows(headings(odd).first(), ['Open 3']);
    expect(new URL(odd.url()).search).toBe('?_group=state');
  });

  it('says so when its chart has only part of the groups', async () => {
    const days = Array.from({ length: 120 }, (_, n) => new Date(Date.UTC(2025, 4, 1 + n)).toISOString().slice(0, 10));
    await add(['1925-01-01', ...days]);
    const page = await open('?_group=payer&_chart=_count');
    await shows(page.getByRole('note'), ['The chart shows only 50 of the groups.']);
    await screenshot(page, 'chart-many-bars');
    await button(page, 'Show more groups').click();
    await shows(page.getByRole('note'), ['The chart shows only 100 of the groups.']);

    // The mistyped year gives way, and the others come in two requests.
    const daily = await open('?_group=paidOn&_chart=_count');
    await shows(daily.getByRole('note'), /^The chart shows only 125 of the groups\./);
    expect(await marks(daily).count()).toBe(235);
    await marks(daily).last().press('Enter');
    await shows(column(daily, 'payer'), ['On 2025-08-28']);
    expect(await isInSight(column(daily, 'payer'))).toBe(true);
    await screenshot(daily, 'chart-days');
  });

  it('runs from right to left, and fits a phone', async () => {
    const phone = { locale: 'ar', colorScheme: 'dark', viewport: { width: 375, height: 667 }, hasTouch: true } as const;
    const page = await open(`${BY_MONTH}&_chart=points`, phone);
    await shows(headings(page).first(), /يناير 2025/);
    const [first, last] = [await marks(page).first().boundingBox(), await marks(page).last().boundingBox()];
    expect(first!.x).toBeGreaterThan(last!.x);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    await marks(page).first().press('ArrowLeft');
    await hasFocus(marks(page).nth(1));
    await screenshot(page, 'chart-phone');
    await marks(page).last().tap();
    await shows(column(page, 'payer'), ['Pear AG']);
    expect(await isInSight(column(page, 'payer'))).toBe(true);
    await expectAccessible(page);
  });
});
