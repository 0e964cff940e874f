// Playwright drives only its own build of Firefox, so this one walk uses Puppeteer.
import { createRequire } from 'node:module';
import { screenshot } from '../support/browser.js';
import { eventually } from '../support/events.js';
import { useJobs } from '../browser/workshop.js';

const inFirefox = process.env.TEST_FIREFOX ? describe : describe.skip;

inFirefox('the page in Firefox', () => {
  const { app, holds } = useJobs();
  let browser: any;
  let page: any;
  beforeAll(async () => {
    browser = await createRequire(import.meta.url)('puppeteer-core').launch({
      browser: 'firefox',
      executablePath: process.env.TEST_FIREFOX,
      // Without a focused window, a picker closes as soon as it opens.
      extraPrefsFirefox: { 'focusmanager.testmode': true, 'intl.accept_languages': 'en-US' },
    });
  });
  afterEach(() => screenshot(page, 'firefox'));
  afterAll(() => browser?.close());

  it('sorts, searches, filters, and edits in a form and in a cell', async () => {
    page = await browser.newPage();
    const problems: string[] = [];
    page.on('pageerror', (error: Error) => problems.push(error.message));
    await page.setViewport({ width: 1280, height: 860 });
    await page.bringToFront();
    const all = (selector: string) => page.$$(`data-table >>> ${selector}`);
    const textsOf = (elements: any[]): Promise<string[]> =>
      Promise.all(elements.map((element) => element.evaluate((one: Element) => one.textContent!.trim())));
    const shows = (selector: string, expected: string[]) =>
      eventually(async () => expect(await textsOf(await all(selector))).toEqual(expected));
    const click = (selector: string, text = '') =>
      eventually(async () => {
        const elements = await all(selector);
        const element = elements[(await textsOf(elements)).findIndex((shown) => shown.startsWith(text))];
        if (!element) throw new Error(`There is no ${selector} that says "${text}".`);
        await element.click();
      });
    const typeIn = async (selector: string, text: string) => {
      await eventually(async () => (await all(selector))[0].click({ count: 3 }));
      await page.keyboard.type(text);
    };
    const titles = (...expected: string[]) => shows('tbody [data-key=title]', expected);

    await page.goto(`${app.url}/datatables/jobs/page?sort=title`);
    await titles('Archive', 'Brakes', 'Chain', 'Saddle');
    await click('thead [data-key=title] .dt-column-title');
    await titles('Saddle', 'Chain', 'Brakes', 'Archive');

    await click('button', 'Filters');
    await click('.dt-add');
    await typeIn('.dt-popover input', 'state');
    await page.keyboard.press('Enter');
    await click('.dt-popover label', 'Open');
    await titles('Chain', 'Brakes', 'Archive');
    await page.keyboard.press('Escape');
    await typeIn('input[type=search]', 'brak');
    await titles('Brakes');

    await click('tbody [data-action=edit]');
    await typeIn('dialog [role=combobox]', 'Cle');
    await click('dialog [role=option]', 'Cleo');
    await click('dialog .modal-footer .btn-primary');
    await holds(1, { mechanic: { name: 'Cleo' } });
    await shows('tbody [data-key=mechanic]', ['Cleo']);

    await click('tbody [data-key=price]');
    await typeIn('.dt-cell-editor [name=price]', '12.5');
    await page.keyboard.press('Enter');
    await shows('tbody [data-key=price]', ['€12.50']);
    await holds(1, { price: 12.5 });
    expect(problems).toEqual([]);
  });
});
