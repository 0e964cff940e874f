import type { Page } from 'playwright-core';
import {
  answeredAfter,
  button,
  cells,
  dialogsHaveClosed,
  expectAccessible,
  holdBack,
  inBrowser,
  rowWith,
  screenshot,
  shows,
} from '../support/browser.js';
import { asksBeforeLeaving, type, useWorkshop } from './workshop.js';

inBrowser('forms on the page', () => {
  const { app, browser, job, open, holds, colleagueSaves } = useWorkshop();
  const edit = async (page: Page, title = 'Brakes') => {
    await rowWith(page, title).locator('[data-action=edit]').click();
    await page.getByRole('dialog').waitFor();
    return page.getByRole('dialog').first();
  };

  it.each([
    ['de', '99,50', { '12,50': 12.5, '1.250': 1250, '1.250,75 €': 1250.75, '3.5': 3.5 }],
    ['en', '99.50', { '€1,250.75': 1250.75, '1,250': 1250 }],
    ['fr', '99,50', { '1 250,5': 1250.5 }],
    ['de-AT', '99,50', { '€ 1.250,75': 1250.75 }],
  ])('takes numbers as a table in %s shows them', async (locale, shown, amounts) => {
    const page = await open('jobs/page', { locale });
    const price = page.getByRole('dialog').getByLabel('Price');
    await edit(page);
    expect(await price.inputValue()).toBe(shown);
    await page.keyboard.press('Escape');
    await dialogsHaveClosed(page);
    for (const [typed, saved] of Object.entries(amounts)) {
      await edit(page);
      await price.fill('');
      await price.pressSequentially(typed);
      await price.press('Enter');
      await dialogsHaveClosed(page);
      expect((await job(1))!.price).toBe(saved);
    }
  });

  it('puts a box beside its label, from right to left too', async () => {
    const form = await edit(await open('jobs/page', { locale: 'ar' }));
    const [box, label] = await Promise.all(
      ['input', 'label'].map((part) => form.locator(`.form-check ${part}`).first().boundingBox()),
    );
    expect(box!.x).toBeGreaterThan(label!.x);
  });

  it('refuses a number that it would have to guess, and changes none without typing', async () => {
    const page = await open('jobs/page', { locale: 'de' });
    const form = await edit(page);
    await form.getByLabel('Price').hover();
    await form.getByLabel('Price').press('ArrowUp');
    await page.mouse.wheel(0, -100);
    expect(await form.getByLabel('Price').inputValue()).toBe('99,50');
    await form.getByLabel('Price').fill('12,5,0');
    await form.getByLabel('Weight').fill('9.125');
    await page.keyboard.press('Enter');
    await shows(form.locator('.invalid-feedback'), [
      'Geben Sie eine Zahl ein, z. B. 1250,50.',
      'Geben Sie eine Zahl ein, z. B. 1250,500.',
    ]);
    expect(await job(1)).toMatchObject({ price: 99.5, weight: null });
  });

  it('has sections, help and every control, and sends only what changed', async () => {
    const page = await open();
    const form = await edit(page);
    await shows(form.locator('form > fieldset > legend'), ['Planning', 'Bicycle']);
    await shows(form.locator('.form-text'), ['With tax.']);
    expect(await form.getByLabel('Lock code').getAttribute('placeholder')).toBe('Leave blank to keep it');
    await screenshot(page, 'form');
    await expectAccessible(page);
    await form.getByLabel('Insured').selectOption('No');
    await form.getByRole('radio', { name: 'Yes' }).check();
    await form.getByLabel('Pick a colour').fill('#ff8800');
    await form.getByLabel('Notes').pressSequentially('One\nTwo');
    await screenshot(page, 'form-end');
    const sent = page.waitForRequest((request) => request.method() === 'POST');
    await page.keyboard.press('Control+Enter');
    expect(Object.keys((await sent).postDataJSON()).filter((key) => !key.startsWith('_'))).toEqual([
      'insured',
      'urgent',
      'notes',
      'paint',
    ]);
    await dialogsHaveClosed(page);
    await holds(1, { insured: false, urgent: true, notes: 'One\nTwo', paint: '#ff8800', lockCode: '4711' });

    await edit(page);
    await form.getByLabel('Insured').selectOption('');
    await form.getByLabel('Paint').fill('');
    await form.getByLabel('Lock code').fill('0815');
    await button(form, 'Save').click();
    await holds(1, { insured: null, paint: null, lockCode: '0815' });
  });

  it('does not cut a long text short, nor fill in what was left empty', async () => {
    browser.expectRefusals(/422/);
    const page = await open();
    await button(page, 'New').click();
    const form = page.getByRole('dialog');
    await form.getByLabel('Title').focus();
    await page.keyboard.insertText('A bell that does not ring');
    await page.keyboard.press('Enter');
    await shows(form.locator('.invalid-feedback'), /20 characters/);
    await form.getByLabel('Title').fill('Bell');
    await page.keyboard.press('Enter');
    await holds(5, { title: 'Bell', paint: null, insured: null, weight: null });
  });

  it('takes the typed entry on Tab in a picker, and keeps text that names none', async () => {
    const page = await open();
    const form = await edit(page);
    const mechanic = form.getByRole('combobox', { name: 'Mechanic' });
    await mechanic.fill('b');
    await shows(form.getByRole('listbox').getByRole('option'), ['Bo', 'Bob']);
    await screenshot(page, 'picker');
    for (const key of ['ArrowDown', 'Tab']) await page.keyboard.press(key);
    expect(await mechanic.inputValue()).toBe('Bob');

    await mechanic.fill('nobody');
    await page.keyboard.press('Tab');
    await button(form, 'Save').click();
    await shows(form.locator('.invalid-feedback'), /Choose an entry/);
    expect(await mechanic.inputValue()).toBe('nobody');

    const answer = await holdBack(page, /options/);
    await mechanic.fill('cle');
    await form.getByRole('combobox', { name: 'Helpers' }).fill('bo');
    await button(form, 'Save').click();
    answer();
    await holds(1, { mechanic: { name: 'Cleo' }, helpers: [{ name: 'Bo' }] });
  });

  it.each([['Control+Enter'], ['Enter', 'Enter']])(
    'saves from a picker that is still searching, on %s',
    async (...keys) => {
      const page = await open();
      const form = await edit(page);
      const answer = await holdBack(page, /options/);
      await form.getByRole('combobox', { name: 'Mechanic' }).fill('cle');
      for (const key of keys) await page.keyboard.press(key);
      answer();
      await holds(1, { mechanic: { name: 'Cleo' } });
    },
  );

  it('asks before the page is left, and however often Escape is pressed', async () => {
    const page = await open();
    const form = await edit(page);
    expect(await asksBeforeLeaving(page)).toBe(false);
    await type(page, 'New ');
    expect(await asksBeforeLeaving(page)).toBe(true);
    for (let presses = 0; presses < 5; presses++) await page.keyboard.press('Escape');
    expect(await form.getByLabel('Title').inputValue()).toContain('New ');
    await button(page, 'Discard').click();
    await dialogsHaveClosed(page);
    expect(await asksBeforeLeaving(page)).toBe(false);
  });

  it('asks before Cancel drops typing, and only then', async () => {
    const page = await open();
    await button(await edit(page), 'Cancel').click();
    await dialogsHaveClosed(page);

    const form = await edit(page);
    await form.getByLabel('Notes').fill('A long story');
    await button(form, 'Cancel').click();
    await button(page.getByRole('dialog', { name: 'Discard your changes?' }), 'Cancel').click();
    await button(form, 'Save').click();
    await holds(1, { notes: 'A long story' });
  });

  it('opens one form when two are asked for', async () => {
    const page = await open();
    const answer = await holdBack(page, /rows\/1\/edit-form/);
    await button(rowWith(page, 'Brakes'), 'Edit').click();
    await edit(page, 'Chain');
    await answeredAfter(page, 'edit-form', answer);
    await shows(page.locator('dialog h2'), ['Edit · Chain']);
  });

  it('does not take the second half of a double click for an answer', async () => {
    const page = await open();
    const form = await edit(page);
    const { x, y } = (await button(form, 'Cancel').boundingBox())!;
    await page.mouse.move(x + 9, y + 9);
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await type(page, ' again\n');
    await holds(1, { title: 'Brakes again' });
  });

  it('shows what a colleague put in the same field', async () => {
    browser.expectRefusals(/409/);
    const page = await open();
    const form = await edit(page);
    await form.getByLabel('Price').fill('80');
    await colleagueSaves(1, { price: 70, notes: 'Theirs' });
    await page.keyboard.press('Enter');
    await shows(form.locator('.invalid-feedback'), /changed this to “70.00”/);
    await screenshot(page, 'conflict');
    await page.keyboard.press('Enter');
    await holds(1, { price: 80, notes: 'Theirs' });
  });

  it('keeps the form of an inner table through a reload of the outer one, which then catches up', async () => {
    const page = await open('mechanics/page');
    await button(page, 'Details').first().click();
    await button(page, 'New').click();
    await page.getByRole('dialog').getByLabel('Title').pressSequentially('Half');
    await answeredAfter(page, 'mechanics', () =>
      app.http.patch('/datatables/mechanics/rows/4').send({ name: 'Clea' }).expect(200),
    );
    await type(page, ' a wheel\n');
    await holds(5, { title: 'Half a wheel' });
    await shows(page.locator('td', { hasText: /^Cle/ }), ['Clea']);
  });

  it("leaves the focus in an inner table's search box when the outer table reloads", async () => {
    const page = await open('mechanics/page');
    await button(page, 'Details').first().click();
    const inner = page.locator('data-table data-table');
    await inner.getByRole('searchbox').pressSequentially('sad');
    await app.http.patch('/datatables/mechanics/rows/4').send({ name: 'Clea' }).expect(200);
    await shows(page.locator('td', { hasText: /^Cle/ }), ['Clea']);
    await type(page, 'dle');
    expect(await inner.getByRole('searchbox').inputValue()).toBe('saddle');
  });

  it('loses no click to a live reload between the press and the release', async () => {
    const page = await open();
    await button(rowWith(page, 'Brakes'), 'Edit').hover();
    await page.mouse.down();
    await answeredAfter(page, 'jobs', () => colleagueSaves(2, { title: 'Belt' }));
    await page.mouse.up();
    await page.getByRole('dialog', { name: 'Edit · Brakes' }).waitFor();
    await shows(cells(page, 2).nth(1), ['Belt']);
  });

  describe('actions', () => {
    const bar = (page: Page) => page.locator('.dt-selection');
    const tick = async (page: Page, ...titles: string[]) => {
      for (const title of titles) await page.getByLabel(`Select ${title}`).click();
    };

    it('asks for input on a row, with a picker', async () => {
      browser.expectRefusals(/422/);
      const page = await open();
      await button(rowWith(page, 'Brakes'), 'Hand over').click();
      const form = page.getByRole('dialog', { name: 'Hand over · Brakes' });
      await form.waitFor();
      await type(page, 'cleo\tIll\t1,000.25\n');
      await shows(form.locator('.invalid-feedback'), /5 characters/);
      await screenshot(page, 'action-input');
      await expectAccessible(page);
      await type(page, ' today');
      await button(form, 'Hand over').click();
      await shows(cells(page, 5).first(), ['Cleo']);
      await holds(1, { notes: 'Ill today', price: 1099.75 });
    });

    it('asks for input on a selection, and keeps it when a row refuses', async () => {
      browser.expectRefusals(/403/);
      const page = await open();
      const handOver = async () => {
        await button(bar(page), 'Hand over').click();
        await page.getByRole('dialog').waitFor();
        await type(page, 'bob\tOn leave\t0\n');
      };
      await tick(page, 'Brakes', 'Chain');
      await handOver();
      const form = page.getByRole('dialog', { name: 'Hand over · 2 selected' });
      await shows(form.getByRole('alert'), /The chain stays with Ada/);
      expect(await form.getByLabel('Reason').inputValue()).toBe('On leave');
      await button(form, 'Cancel').click();
      await button(page, 'Discard').click();
      await shows(page.locator('tr.dt-refused'), /Chain/);
      await tick(page, 'Chain');
      await handOver();
      await shows(cells(page, 5), ['Bob', 'Ada', '', '']);
    });

    it('offers on a selection only what one of its rows allows', async () => {
      const page = await open();
      const offered = bar(page).locator('button:not(.btn-link):visible');
      await tick(page, 'Archive');
      await shows(bar(page), /^1 selected/);
      await shows(offered, []);
      await tick(page, 'Saddle');
      await shows(offered, ['Edit', 'Delete']);
      await tick(page, 'Brakes');
      await shows(offered, ['Edit', 'Hand over', 'Delete']);
    });

    it('names the row that a bulk edit does not suit, beside the error at its field', async () => {
      browser.expectRefusals(/422/);
      const page = await open();
      await tick(page, 'Brakes', 'Saddle');
      await button(bar(page), 'Edit').click();
      const form = page.getByRole('dialog', { name: 'Edit · 2 selected' });
      await form.getByRole('textbox', { name: 'Weight' }).fill('9');
      await button(form, 'Save').click();
      await shows(form.getByRole('alert'), /because of row "Saddle": A finished job is not weighed/);
      await shows(form.locator('.invalid-feedback'), ['A finished job is not weighed.']);
      await screenshot(page, 'bulk-edit-refused');
      // A preview that is still under way when the form closes must not take the mark away.
      await holdBack(page, /_preview/);
      await Promise.all([page.waitForRequest(/_preview/), form.getByRole('textbox', { name: 'Weight' }).fill('8')]);
      await button(form, 'Cancel').click();
      await button(page, 'Discard').click();
      await shows(page.locator('tr.dt-refused [data-key=title]'), ['Saddle']);
    });

    it('sets the ticked fields of a selection, and says first how many rows will change', async () => {
      const page = await open();
      await tick(page, 'Brakes', 'Chain', 'Saddle');
      await button(bar(page), 'Edit').click();
      const form = page.getByRole('dialog', { name: 'Edit · 3 selected' });
      expect(await button(form, 'Save').isDisabled()).toBe(true);
      await form.getByRole('combobox', { name: 'State' }).selectOption('Done');
      await shows(form.locator('.dt-preview'), ['Rows that will change: 2 of 3']);
      await screenshot(page, 'bulk-edit');
      await expectAccessible(page);
      expect((await job(1))!.state).toBe('open');

      await form.getByRole('textbox', { name: 'Price' }).fill('5');
      await form.getByLabel('Change Price').uncheck();
      await form.getByLabel('Change Mechanic').check();
      await shows(form.getByRole('group', { name: 'Urgent' }).locator('label'), ['Yes', 'No']);
      await button(form, 'Save').click();
      await shows(page.locator('.dt-toast'), ['Rows changed: 2']);
      await holds(1, { state: 'done', mechanic: null, price: 99.5, lockCode: '4711' });
    });
  });
});
