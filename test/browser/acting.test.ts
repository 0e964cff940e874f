import { readFileSync } from 'node:fs';
import { AppModule } from '../../sample-app/src/app.module.js';
import { Product } from '../../sample-app/src/shop/entities.js';
import { OrderLine } from '../../sample-app/src/shop/sales.entities.js';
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
  useBrowser,
} from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { hosts } from '../support/host.js';

inBrowser.each(hosts)('acting on the sample in a browser, in $host', ({ around, front, unwrap, keepsErrors }) => {
  const app = useApp(sqljs, around({ root: () => [AppModule.on()], configure: strictPolicy }));
  const site = front(app);
  // A product that has been ordered cannot be deleted.
  beforeAll(() => app.db.manager.clear(OrderLine));
  const products = async (query: string) => unwrap(await app.list('products', query));
  const browser = useBrowser();
  const open = (path: string, options = {}) => browser.open(`${site.url}/datatables/${path}`, options);
  const product = (name: string) =>
    app.db.manager.findOneOrFail(Product, { where: { name }, relations: { tags: true } });

  it('edits a town by keyboard alone, with a picker', async () => {
    const page = await open('towns/page?filter[name][eq]=Gap');
    await shows(cells(page, 2), ['Gap']);
    const tabTo = async (locator: any) => {
      for (let presses = 0; presses < 80 && !(await locator.evaluate((node: any) => node.matches(':focus'))); presses++)
        await page.keyboard.press('Tab');
    };
    await tabTo(page.locator('thead th').filter({ hasText: 'Population' }).getByRole('button'));
    await page.keyboard.press('Enter');
    await eventually(() => expect(page.url()).toContain('sort=population.asc'));
    await rowsHaveCome(page);
    await tabTo(button(page, 'Edit'));
    await page.keyboard.press('Enter');
    await tabTo(page.getByRole('dialog').getByRole('combobox', { name: 'Department' }));
    await page.keyboard.type('savoie');
    await shows(page.getByRole('listbox').getByRole('option'), ['Haute-Savoie', 'Savoie']);
    await expectAccessible(page);
    for (const key of ['ArrowDown', 'Enter', 'Enter']) await page.keyboard.press(key);
    await shows(cells(page, 4), ['Savoie']);
    await eventually(async () =>
      expect(await button(page, 'Edit').evaluate((node) => node.matches(':focus'))).toBe(true),
    );
  });

  it('creates a row, with errors beside their fields and a collection picker', async () => {
    browser.expectRefusals(/422|409/);
    const page = await open('products/page?search=walnut');
    await button(page, 'New').click();
    const form = page.getByRole('dialog');
    await form.getByLabel('Name').fill('Apple jam');
    await form.getByLabel('Price').fill('-1');
    for (const name of ['Gift', 'Local']) {
      await form.getByRole('combobox', { name: 'Tags' }).click();
      await form.getByRole('option', { name }).click();
    }
    await button(form, 'Remove Gift').click();
    await button(form, 'Save').click();
    await shows(form.locator('[name=price] + .invalid-feedback'), /less than 0/);
    await screenshot(page, 'invalid');
    await form.getByLabel('Price').fill('4.20');
    await button(form, 'Save').click();
    await shows(
      keepsErrors ? form.locator('[name=name] + .invalid-feedback') : form.getByRole('alert'),
      /already has this Name/,
    );
    await form.getByLabel('Name').fill('Walnut tart');
    await button(form, 'Save').click();
    await shows(cells(page, 2), ['Walnut tart']);
    expect(await product('Walnut tart')).toMatchObject({ price: 4.2, tags: [{ name: 'Local' }] });
  });

  it('keeps the typing after a conflict, and loses neither change', async () => {
    browser.expectRefusals(/409/);
    const page = await open('products/page?search=pear+jam');
    await button(page, 'Edit').click();
    const form = page.getByRole('dialog');
    await form.getByLabel('Price').fill('99');
    await app.http
      .patch(`/datatables/products/rows/${(await product('Pear jam')).id}`)
      .send({ stock: 777 })
      .expect(200);
    // The table behind is live, and its reload leaves the form alone.
    await shows(cells(page, 4), ['777']);
    await button(form, 'Save').click();
    await shows(form.getByRole('alert'), /Someone else has changed this row/);
    expect([await form.getByLabel('Price').inputValue(), await form.getByLabel('Stock').inputValue()]).toEqual([
      '99',
      '777',
    ]);
    await button(form, 'Save').click();
    await shows(cells(page, 3), ['€99.00']);
    expect(await product('Pear jam')).toMatchObject({ price: 99, stock: 777 });
  });

  it('asks before Escape drops what was typed', async () => {
    const page = await open('products/page?search=pear+jam');
    const form = page.getByRole('dialog', { name: 'Edit · Pear jam' });
    await button(page, 'Edit').click();
    await form.getByLabel('Name').press('Escape');
    await shows(page.locator('dialog'), []);

    await button(page, 'Edit').click();
    await form.getByLabel('Name').pressSequentially('x');
    await page.keyboard.press('Escape');
    await button(page.getByRole('dialog', { name: 'Discard your changes?' }), 'Cancel').click();
    expect(await form.getByLabel('Name').inputValue()).toContain('x');
    await form.getByLabel('Name').press('Escape');
    await button(page, 'Discard').click();
    await shows(page.locator('dialog'), []);
  });

  it('saves a switch at once, and flips it back on failure', async () => {
    browser.expectRefusals(/404/);
    const page = await open('products/page?search=apple+syrup');
    await page.getByRole('switch').click();
    await eventually(async () => expect((await product('Apple syrup')).featured).toBe(true));
    await page.goto(`${site.url}/datatables/towns/page?sort=id.asc`);
    await shows(cells(page, 1).first(), '1');
    await app.http.delete('/datatables/towns/rows/1').expect(204);
    await page.getByRole('switch').first().click();
    await shows(page.getByRole('alert'), /There is no such row/);
    expect(await page.getByRole('switch').first().isChecked()).toBe(true);
  });

  it('runs a custom action where it is offered, and asks before deleting', async () => {
    const page = await open('products/page?search=apple+tart');
    await button(page, 'Publish').click();
    await shows(cells(page, 6), ['On sale']);
    expect(await button(page, 'Publish').count()).toBe(0);
    await button(page, 'Delete').click();
    await button(page.getByRole('dialog'), 'Cancel').click();
    await shows(page.locator('dialog'), []);
    await button(page, 'Delete').click();
    expect(await product('Apple tart')).toBeDefined();
    await button(page.getByRole('dialog'), 'Delete').click();
    await shows(page.locator('tbody'), 'No row matches.');
  });

  it('shows totals and exports what matches', async () => {
    const page = await open('products/page?search=quince&sort=name.desc');
    const { summary, data } = await products('search=quince&sort=name.desc');
    await shows(page.locator('tfoot td').nth(3), `Total ${summary.stock}`);
    await page.getByText('Export', { exact: true }).click();
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'CSV').click()]);
    const lines = readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\r\n');
    expect([download.suggestedFilename(), lines.slice(1).map((line) => line.split(',')[0])]).toEqual([
      'products.csv',
      data.map((row: any) => row.name),
    ]);
  });

  it('acts on a selection that outlasts paging and live reloads', async () => {
    browser.expectRefusals(/403/);
    const page = await open('products/page?search=!apple+!walnut');
    await page.getByLabel('Select Apricot jam').check();
    await page.getByRole('link', { name: 'Next' }).click();
    await page.getByLabel('Select Fig jam').check();
    await app.http
      .patch(`/datatables/products/rows/${(await product('Fig jam')).id}`)
      .send({ stock: 555 })
      .expect(200);
    await shows(rowWith(page, 'Fig jam'), /555/);
    const bar = page.locator('.dt-selection');
    await shows(bar, /^2 selected/);
    await screenshot(page, 'selection');
    await expectAccessible(page);

    await button(bar, 'Publish').click();
    await button(page.getByRole('dialog'), 'Publish').click();
    await shows(page.getByRole('alert'), /Nothing was changed, because of row.*"Publish" is not allowed/);
    await page.getByRole('link', { name: 'Previous' }).click();
    await shows(page.locator(keepsErrors ? 'tr.dt-refused' : 'tr.dt-ticked'), /Apricot jam/);
    await screenshot(page, 'refused');
    await page.getByRole('link', { name: 'Next' }).click();

    await button(bar, 'Select all 35 that match').click();
    await page.getByLabel('Select Fig jam').uncheck();
    await button(bar, 'Delete').click();
    await shows(page.getByRole('dialog'), /Delete: 34 selected/);
    await button(page.getByRole('dialog'), 'Delete').click();
    await shows(cells(page, 2), ['Fig jam']);
    expect((await products('search=apple')).recordsFiltered).toBeGreaterThan(0);
  });
});
