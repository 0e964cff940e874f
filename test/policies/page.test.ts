import { tool } from '../browser/shipments.js';
import { useApp } from '../support/app.js';
import { button, inBrowser, rowWith, screenshot, shows, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { Employee, reseed, SECRETS, staff } from './staff.js';

inBrowser('policies on the page', () => {
  const app = useApp(sqljs, { ...staff, seed: reseed });
  const browser = useBrowser();
  const open = async (user: string) => {
    const page = await browser.open(`${app.url}/datatables/staff/page`, {
      viewport: { width: 1900, height: 900 },
      extraHTTPHeaders: { 'x-user': user },
    });
    await rowWith(page, 'Other').waitFor();
    return page;
  };

  it('offers only the cells and switches that would be accepted, and saves a form without the others', async () => {
    const page = await open('ann');
    const offered = (name: string) =>
      Promise.all(['.dt-editable', '.dt-switch'].map((kind) => rowWith(page, name).locator(kind).count()));
    expect([await offered('Own'), await offered('Other')]).toEqual([
      [2, 1],
      [0, 0],
    ]);
    await shows(tool(page, 'Export'), ['Export']);
    await screenshot(page, 'policies-list');

    await button(rowWith(page, 'Other'), /^Edit/).click();
    const form = page.locator('dialog');
    await form.locator('[name=name]').fill('Renamed');
    await screenshot(page, 'policies-form');
    await button(form, 'Save').click();
    const { salary, bonus } = SECRETS;
    await eventually(async () =>
      expect(await app.db.manager.findOneBy(Employee, { id: 2 })).toMatchObject({ name: 'Renamed', salary, bonus }),
    );
  });

  it('has no Export menu for a caller whom exportable refuses', async () => {
    await reseed(app.db);
    await shows(tool(await open('guest'), 'Export'), []);
  });
});
