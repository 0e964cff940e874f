import { AppModule } from '../../sample-app/src/app.module.js';
import { useApp } from '../support/app.js';
import {
  button,
  cells,
  expectAccessible,
  inBrowser,
  rowsHaveCome,
  rowWith,
  screenshot,
  shows,
  strictPolicy,
  textsOf,
  useBrowser,
} from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { hosts } from '../support/host.js';
import { eventually } from '../support/events.js';

inBrowser.each(hosts)('reading the sample in a browser, in $host', ({ around, front, unwrap }) => {
  const app = useApp(sqljs, around({ root: () => [AppModule.on()], configure: strictPolicy }));
  const site = front(app);
  const browser = useBrowser();
  const open = (path: string, options = {}) => browser.open(site.url + path, options);
  const column = async (table: string, key: string, query: string | object) =>
    unwrap(await app.list(table, query)).data.map((row: any) => row[key]);
  // The sample's own pages know nothing of a prefix or an envelope.
  const onOwnPage = site === app ? it : it.skip;
  const info = (page: any) => page.locator('.dt-info').first();
  const header = (page: any, hasText: string) => page.locator('thead th').filter({ hasText }).first();

  it('searches, sorts and pages, with the view in the URL and Back working', async () => {
    const page = await open('/datatables/towns/page');
    await shows(info(page), '1 to 10 of 34,969');
    const searches: string[] = [];
    page.on(
      'request',
      (request) =>
        request.resourceType() === 'fetch' && searches.push(new URL(request.url()).searchParams.get('search')!),
    );
    await page.getByRole('searchbox', { name: 'Search' }).fill('hautes-alp');
    await shows(info(page), '1 to 10 of 162');
    expect(searches).toEqual(['hautes-alp']);

    await header(page, 'Active').click();
    await eventually(() => expect(page.url()).toContain('sort=active.asc'));
    await header(page, 'Population').click({ modifiers: ['Shift'] });
    await eventually(() => expect(page.url()).toContain('sort=active.asc%2Cpopulation.asc'));
    await page.getByRole('link', { name: 'Last' }).click();
    await shows(info(page), '161 to 162 of 162');
    await shows(cells(page, 2), ['Embrun', 'Gap']);

    await shows(cells(await browser.open(page.url()), 2), ['Embrun', 'Gap']);
    await page.getByRole('searchbox', { name: 'Search' }).fill('evry-cour');
    await shows(cells(page, 2), ['Évry-Courcouronnes']);
    await page.goBack();
    await shows(cells(page, 2), ['Embrun', 'Gap']);
    expect(await page.getByRole('searchbox', { name: 'Search' }).inputValue()).toBe('hautes-alp');
    await page.goBack();
    await shows(info(page), '1 to 10 of 162');
  });

  it('remembers the page size and the order, and corrects a page past the end', async () => {
    const page = await open('/datatables/products/page?page=99');
    await shows(info(page), '31 to 40 of 40');
    await shows(page.getByLabel('Per page').locator('option'), ['10', '20', '50', '100']);
    await page.getByLabel('Per page').selectOption('20');
    await header(page, 'Name').click();
    await shows(cells(page, 2).first(), 'Quince tart');
    await page.goto(`${site.url}/datatables/products/page`);
    await shows(info(page), '1 to 20 of 40');
    await shows(cells(page, 2).first(), 'Quince tart');
  });

  it('filters each column in the way that fits it, and hides columns', async () => {
    const page = await open('/datatables/products/page');
    await button(page, 'Filters').click();
    await page.getByRole('combobox', { name: 'Status' }).selectOption({ label: 'On sale' });
    await page.getByRole('combobox', { name: 'Tags' }).selectOption({ label: 'Organic' });
    await page.getByRole('combobox', { name: 'Released', exact: true }).selectOption('Yes');
    await page.getByRole('searchbox', { name: 'Price' }).fill('>10');
    await page.getByLabel('Released on: To').fill('2025-08-05');
    await shows(
      cells(page, 2),
      await column(
        'products',
        'name',
        'filter[status]=on_sale&filter[tags]=Organic&filter[price][gt]=10&filter[releasedOn][to]=2025-08-05',
      ),
    );
    expect(await cells(page, 2).count()).toBeGreaterThan(0);
    await screenshot(page, 'filters');
    await expectAccessible(page);

    await page.reload();
    expect(await page.getByRole('searchbox', { name: 'Price' }).inputValue()).toBe('>10');
    await page.getByRole('searchbox', { name: 'Name' }).fill('no such thing');
    await shows(page.locator('tbody'), 'No row matches.');
    await button(page, 'Reset filters').click();
    await shows(info(page), '1 to 10 of 40');

    await page.getByText('Columns', { exact: true }).click();
    await page.getByRole('checkbox', { name: 'Price' }).uncheck();
    expect(await textsOf(page.locator('thead th'))).not.toContain('Price');
  });

  it("writes values and words for the locale, in the browser's time zone", async () => {
    const french = await open('/datatables/products/page?search=apple+jam', { locale: 'fr-FR' });
    await shows(
      french.locator('tbody td'),
      /Apple jam \| 3,50 € \| 5 \| 17,50 € \| On sale .* 1 janv\. 2025 \| ModifierSupprimer/,
    );
    await shows(info(french), '1 à 1 sur 1');
    const german = await open('/datatables/towns/page?sort=id.asc', { locale: 'de-DE', timezoneId: 'Europe/Berlin' });
    await shows(info(german), '1 bis 10 von 34.969');
    await shows(cells(german, 8).first(), '01.01.2024, 01:00');
  });

  it('opens a detail, and tables inside rows', async () => {
    const page = await open('/datatables/regions/page?search=bretagne');
    await button(page, 'Departments').click();
    const departments = page.locator('data-table data-table');
    await button(departments.locator('tr').filter({ hasText: 'Finistère' }), 'Towns').click();
    const towns = page.locator('data-table data-table data-table');
    await towns.getByRole('searchbox').fill('ouessant');
    await shows(cells(towns, 2), ['Ouessant']);
    await button(towns, 'Details').click();
    await shows(towns.locator('dl'), /Postal code29242/);
    await screenshot(page, 'nested');

    await page.evaluate("document.querySelector('data-table').reload()");
    await rowsHaveCome(page);
    await shows(towns.locator('dl'), /Postal code29242/);
    await rowWith(page, 'Bretagne').getByRole('button').first().click();
    await eventually(async () => expect(await departments.count()).toBe(0));
  });

  onOwnPage('embeds a client-side table in a page of its own', async () => {
    const page = await open('/public/about.html');
    await shows(info(page), '1 to 6 of 6');
    await screenshot(page, 'home');
    await expectAccessible(page);
    const requests: string[] = [];
    page.on('request', (request) => /\/customers(\/all)?\?/.test(request.url()) && requests.push(request.url()));
    await page.getByRole('searchbox').fill('dental harbour');
    await shows(cells(page, 2), ['Harbour Dental']);
    expect([requests, new URL(page.url()).search]).toEqual([[], '?customers.search=dental+harbour']);
    await page.getByRole('link', { name: 'Back to the tables' }).click();
    await page.getByRole('link', { name: 'Agents' }).click();
    await shows(page.locator('tbody'), /north-agent/);
  });

  it.each([
    ['light', { colorScheme: 'light' }],
    ['dark', { colorScheme: 'dark' }],
    ['phone', { viewport: { width: 390, height: 844 } }],
  ])('is accessible and fits the screen: %s', async (name, options) => {
    const page = await open('/datatables/products/page', options);
    await shows(info(page), '1 to 10 of 40');
    await screenshot(page, name);
    await expectAccessible(page);
    expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
    await button(page, 'Edit').first().click();
    await page.getByRole('dialog').waitFor();
    await screenshot(page, `${name}-form`);
    await expectAccessible(page);
  });

  it('works without JavaScript, every link keeping the rest', async () => {
    const page = await open('/datatables/towns/plain', { javaScriptEnabled: false });
    await page.getByRole('searchbox', { name: 'Department' }).fill('Hautes-Alpes');
    await page.getByRole('searchbox', { name: 'Department' }).press('Enter');
    await page.waitForURL(/Hautes/);
    for (const [name, url] of [
      ['Population', /asc/],
      ['Population', /desc/],
      ['20', /per_page/],
      ['Next', /&page=2/],
    ] as const) {
      await page.getByRole('link', { name: new RegExp(`^${name}( .)?$`) }).click();
      await page.waitForURL(url);
    }
    await shows(page.locator('.dt-footer'), /21 to 40 of 162.*Previous1234…9Next/);
    await screenshot(page, 'plain');
    await page.getByRole('searchbox', { name: 'Population' }).fill('>10000');
    await button(page, 'Apply').click();
    await shows(cells(page, 2), ['Gap', 'Briançon']);
    await expectAccessible(await browser.open(page.url()));
  });

  onOwnPage('serves a stock DataTables with ColumnControl and SearchBuilder', async () => {
    const page = await open('/public/stock.html');
    await shows(info(page), /of 34,969/);
    await button(page, 'Add Condition').click();
    await page.locator('select.dtsb-data').selectOption({ label: 'Population' });
    await page.locator('select.dtsb-condition').selectOption('>');
    await page.locator('input.dtsb-value').pressSequentially('500000');
    await shows(cells(page, 1), ['Lyon', 'Marseille', 'Paris', 'Toulouse']);
    await page.locator('thead input[type=text]').first().pressSequentially('ar');
    await shows(cells(page, 1), ['Marseille', 'Paris']);
    await screenshot(page, 'stock');
  });
});
