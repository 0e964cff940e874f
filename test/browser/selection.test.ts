import { Action, AsDataTable, DataTablesService, TextColumn } from 'nestjs-datatables';
import type { Page } from 'playwright-core';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { button, cells, inBrowser, shows, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';

@Entity()
class Chore {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() state: string;
}

const finish = Action.custom<Chore>('finish', ({ id }, { manager }) => manager.update(Chore, id, { state: 'done' }));

@AsDataTable(Chore, { actions: [finish, Action.delete().bulk()], pageSize: 2, live: true })
class ChoresTable {
  @TextColumn() name: string;
  @TextColumn() state: string;
}

inBrowser('ticked rows that leave the list', () => {
  const app = useApp(sqljs, { entities: [Chore], providers: [ChoresTable] });
  const browser = useBrowser();
  beforeEach(() =>
    app.db.manager.save(
      Chore,
      [...'ABCDE'].map((name, index) => ({ id: index + 1, name, state: 'open' })),
    ),
  );

  const open = () => browser.open(`${app.url}/datatables/chores/page?filter[state][eq]=open`);
  const tick = (page: Page, name: string) => page.getByLabel(`Select ${name}`, { exact: true });
  const bar = (page: Page) => page.locator('.dt-selection strong');
  const left = async () =>
    (await app.db.manager.find(Chore, { order: { id: 'ASC' } })).map(({ name }) => name).join('');

  async function finishElsewhere(name: string, announced = true) {
    await app.db.manager.update(Chore, { name }, { state: 'done' });
    if (announced) app.nest.get(DataTablesService).announce(Chore);
  }

  async function deleteTicked(page: Page) {
    await button(page.locator('.dt-selection'), 'Delete').click();
    await button(page.locator('dialog'), 'Delete').click();
  }

  it('are unticked after an action and after a live update, while those on other pages stay', async () => {
    const page = await open();
    for (const name of 'AB') await tick(page, name).check();
    await page.locator('.dt-paging').getByText('2', { exact: true }).click();
    for (const name of 'CD') await tick(page, name).check();
    await button(page.locator('tbody > tr').last(), 'Finish').click();
    await shows(bar(page), /^3 /);
    await finishElsewhere('A');
    await shows(bar(page), /^2 /);
    await deleteTicked(page);
    await shows(cells(page, 2), ['E']);
    expect(await left()).toBe('ADE');
  });

  it('stop an action that is sent before the page has heard of it', async () => {
    browser.expectRefusals(/409/);
    const page = await open();
    for (const name of 'AB') await tick(page, name).check();
    await finishElsewhere('A', false);
    await deleteTicked(page);
    await shows(bar(page), /^1 /);
    expect(await left()).toBe('ABCDE');
  });

  it('are not counted against all that match, and stay unticked when they come back', async () => {
    const page = await open();
    await tick(page, 'A').check();
    await button(page, /^Select all/).click();
    await tick(page, 'A').uncheck();
    await finishElsewhere('A');
    await shows(cells(page, 2), ['B', 'C']);
    await shows(bar(page), /^4 /);
    await app.db.manager.update(Chore, 1, { state: 'open' });
    app.nest.get(DataTablesService).announce(Chore);
    await shows(cells(page, 2), ['A', 'B']);
    await shows(bar(page), /^4 /);
    expect(await tick(page, 'A').isChecked()).toBe(false);
  });

  it('are unticked where the browser does the paging', async () => {
    const page = await open();
    await tick(page, 'A').waitFor();
    await page.evaluate(`new Promise((resolve) => {
      const table = document.querySelector('data-table');
      table.addEventListener('ready', () => resolve());
      table.mode = 'client';
    })`);
    for (const name of 'AB') await tick(page, name).check();
    await finishElsewhere('A');
    await shows(bar(page), /^1 /);
  });
});
