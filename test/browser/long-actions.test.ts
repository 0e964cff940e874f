import { ConflictException } from '@nestjs/common';
import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import type { Page } from 'playwright-core';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import {
  button,
  dialogsHaveClosed,
  expectAccessible,
  inBrowser,
  screenshot,
  shows,
  strictPolicy,
  useBrowser,
} from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { crowded } from '../support/host.js';

@Entity()
class Letter {
  @PrimaryGeneratedColumn() id: number;
  @Column() state: string;
}

const LETTERS = 2500;
const HELD_AT = 2200;

/** The work stops at one letter until the test lets it go on, or fail. */
let hold: { until: Promise<void>; release: () => void; fail: (error: Error) => void };

const post = Action.custom<Letter>('post', async ({ id }, { manager }) => {
  if (id === HELD_AT) await hold.until;
  if (id % 100 === 0) await manager.update(Letter, id, { state: 'posted' });
});

@AsDataTable(Letter, { limits: { bulkRows: LETTERS }, actions: [post.bulk(), Action.edit().bulk()] })
class LettersTable {
  @TextColumn() state: string;

  async beforeSave({ id }: Letter) {
    if (id === HELD_AT) await hold.until;
  }
}

inBrowser('a long bulk action, in an app with an envelope and a filter', () => {
  let hasLeft = false;
  const app = useApp(
    sqljs,
    crowded({
      entities: [Letter],
      providers: [LettersTable],
      configure(nest) {
        strictPolicy(nest);
        nest.use((request: any, response: any, next: () => void) => {
          if (request.url.includes('_progress')) response.on('close', () => (hasLeft = true));
          next();
        });
      },
    }),
  );
  const browser = useBrowser();
  const progress = (page: Page) => page.getByRole('dialog').filter({ has: page.getByRole('progressbar') });
  const posted = () => app.db.manager.countBy(Letter, { state: 'posted' });

  beforeEach(async () => {
    hasLeft = false;
    hold = {} as typeof hold;
    hold.until = new Promise((release, fail) => Object.assign(hold, { release, fail }));
    await app.db.manager.clear(Letter);
    await app.db.query(
      `WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${LETTERS})
       INSERT INTO letter (id, state) SELECT id, 'new' FROM n`,
    );
  });
  afterEach(() => hold.release());

  async function choose(action: string) {
    const page = await browser.open(`${app.url}/datatables/letters/page`);
    await shows(page.locator('.dt-info'), /of 2,500/);
    await page.getByLabel('Select this page').check();
    await button(page, 'Select all 2,500 that match').click();
    await button(page.locator('.dt-selection'), action).click();
    return page;
  }

  async function startPosting() {
    const page = await choose('Post');
    await button(page.getByRole('dialog'), 'Post').click();
    await shows(progress(page), /[1-9][\d,]* of 2,500 rows/);
    return page;
  }

  /** Resolves when the page has read its rows again, which waits for the end of the transaction. */
  async function cancel(page: Page) {
    await button(progress(page), 'Cancel').click();
    await eventually(() => expect(hasLeft).toBe(true));
    hold.release();
    await app.http.get('/datatables/letters').expect(200);
  }

  it('shows how far it is, and outlasts Escape', async () => {
    const page = await startPosting();
    for (const key of ['Escape', 'Escape', 'Enter']) await page.keyboard.press(key);
    await screenshot(page, 'bulk-progress');
    await expectAccessible(page);
    expect(await progress(page).isVisible()).toBe(true);
    hold.release();
    await shows(page.locator('.dt-toast'), ['Done.']);
    await dialogsHaveClosed(page);
    expect(await posted()).toBe(25);
  });

  it('can be cancelled, with nothing written and the rows still selected', async () => {
    const page = await startPosting();
    await cancel(page);
    await shows(page.locator('.dt-toast'), ['Cancelled. Nothing was changed.']);
    await shows(page.locator('.dt-selection'), /2,500 selected/);
    expect(await posted()).toBe(0);
  });

  it('tells the error that stopped it halfway', async () => {
    const page = await startPosting();
    hold.fail(new ConflictException('Out of stamps.'));
    await shows(page.getByRole('alert'), /Out of stamps\./);
    await dialogsHaveClosed(page);
    expect(await posted()).toBe(0);
  });

  it('goes back to the form of a cancelled edit, which can be sent again', async () => {
    const page = await choose('Edit');
    await page.getByRole('dialog').getByRole('textbox').fill('posted');
    await button(page, 'Save').click();
    await shows(progress(page), /[1-9][\d,]* of 2,500 rows/);
    await cancel(page);
    await shows(page.getByRole('dialog').getByRole('alert'), /Cancelled\. Nothing was changed\./);
    expect(await posted()).toBe(0);
    await button(page, 'Save').click();
    await shows(page.locator('.dt-toast'), ['Rows changed: 2,500']);
  });
});
