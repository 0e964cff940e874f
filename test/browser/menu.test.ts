import type { Page } from 'playwright-core';
import { button, expectAccessible, inBrowser, screenshot, shows } from '../support/browser.js';
import { eventually } from '../support/events.js';
import { PHONE, useBackOffice } from './back-office.js';
import { hasFocus, isInSight } from './shipments.js';

inBrowser('a menu of 70 tables', () => {
  const { open } = useBackOffice(67);
  const menu = (page: Page) => page.locator('#dt-nav');
  const current = (page: Page) => menu(page).locator('[aria-current=page]');
  const entries = (page: Page) => menu(page).getByRole('link');
  const search = (page: Page) => menu(page).getByRole('searchbox');

  it('marks the open table, and keeps it in sight', async () => {
    const page = await open('list-60/page', { viewport: { width: 1280, height: 600 } });
    await shows(current(page), ['Répertoire 60']);
    await eventually(async () => expect(await isInSight(current(page))).toBe(true));
    expect(await isInSight(entries(page).last())).toBe(true);
    await screenshot(page, 'menu-long');
    await expectAccessible(page);
  });

  it('is searched, walked and skipped by keyboard', async () => {
    const page = await open('sales/page');
    await search(page).waitFor();
    await page.keyboard.press('Tab');
    await hasFocus(button(page, 'Skip the menu'));
    await page.keyboard.press('Enter');
    await page.keyboard.press('Tab');
    await hasFocus(page.getByRole('searchbox', { name: 'Search' }));

    await search(page).fill('nowhere');
    await shows(menu(page).getByRole('status'), ['Nothing found']);
    await search(page).fill('');
    await shows(entries(page), ['Articles', 'Sales', 'Clients', 'Sign out']);
    await search(page).fill('repertoire 42');
    await shows(entries(page), ['Répertoire 42', 'Sign out']);
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('ArrowDown');
    await hasFocus(entries(page).first());
    await search(page).press('Enter');
    await shows(page.locator('h1'), ['Répertoire 42']);
  });

  it.each(['page', 'plain'])('folds away on a phone, on /%s', async (route) => {
    const page = await open(`sales/${route}`, { ...PHONE, hasTouch: true });
    expect(await menu(page).isVisible()).toBe(false);
    await screenshot(page, `menu-folded-${route}`);
    await button(page, 'Menu').press('Enter');
    await screenshot(page, `menu-phone-${route}`);
    await expectAccessible(page);
    await page.keyboard.press('Escape');
    await hasFocus(button(page, 'Menu'));
    await button(page, 'Menu').click();
    // The tap that closes the menu lands above the search box, and must not reach it.
    const under = page.locator('main [type=search]').first();
    const { x, y, width } = (await under.boundingBox())!;
    await page.touchscreen.tap(x + width - 5, y + 10);
    await menu(page).waitFor({ state: 'hidden' });
    expect(await under.evaluate((input) => input.matches(':focus'))).toBe(false);
    await button(page, 'Menu').click();
    await menu(page).getByRole('link', { name: 'Clients' }).click();
    await shows(page.locator('h1'), ['Clients']);
    expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
  });

  it('stands on the right in Arabic, and is accessible in the dark', async () => {
    const page = await open('clients/page', { locale: 'ar-MA', colorScheme: 'dark' });
    await search(page).waitFor();
    const [nav, main] = [(await menu(page).boundingBox())!, (await page.locator('main').boundingBox())!];
    expect(nav.x).toBeGreaterThanOrEqual(main.x + main.width);
    await screenshot(page, 'menu-dark-arabic');
    await expectAccessible(page);
  });
});
