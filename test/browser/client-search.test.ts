import { AsDataTable, TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { inBrowser, shows, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';

@Entity()
class Drink {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@AsDataTable(Drink)
class DrinksTable {
  @TextColumn() name: string;
}

inBrowser('a search that the browser does itself', () => {
  const app = useApp(sqljs, {
    entities: [Drink],
    providers: [DrinksTable],
    seed: (db) => db.manager.insert(Drink, [{ name: '茶' }, { name: '水' }]),
  });
  const browser = useBrowser();

  it('excludes a word of one character', async () => {
    const page = await browser.open(`${app.url}/datatables/drinks/page`);
    await shows(page.locator('tbody'), /茶/);
    await page.evaluate(`new Promise((resolve) => {
      const table = document.querySelector('data-table');
      table.addEventListener('ready', () => resolve());
      table.mode = 'client';
    })`);
    await page.getByRole('searchbox').fill('!茶');
    await shows(page.locator('tbody'), /^\s*水\s*$/);
  });
});
