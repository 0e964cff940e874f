import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { eventually } from './events.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** `describe`, where there is a browser. */
export const inBrowser = process.env.TEST_CHROMIUM ? describe : describe.skip;

/** Sends a policy that allows nothing inline and nothing from elsewhere. */
export function strictPolicy(nest: any) {
  nest.use((request: any, response: any, next: () => void) => {
    if (!request.url.includes('stock')) response.setHeader('Content-Security-Policy', "default-src 'self'");
    next();
  });
}

/** A browser for the enclosing `describe`. A test fails on any console error, script error or `alert()`. */
export function useBrowser() {
  let browser: Browser;
  let problems: string[] = [];
  let allowed: RegExp | undefined;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: process.env.TEST_CHROMIUM,
      args: ['--disable-gpu', '--disable-quic'],
    });
  });
  afterEach(async () => {
    const unexpected = problems.filter((problem) => !allowed?.test(problem));
    await Promise.all(browser.contexts().map((context) => context.close()));
    [problems, allowed] = [[], undefined];
    expect(unexpected).toEqual([]);
  });
  afterAll(() => browser?.close());

  return {
    /** The browser logs each refused request by itself. */
    expectRefusals: (pattern: RegExp) => void (allowed = new RegExp(`^Failed to load resource.*(${pattern.source})`)),
    async open(url: string, options: BrowserContextOptions = {}) {
      const context = await browser.newContext({
        locale: 'en-US',
        timezoneId: 'UTC',
        viewport: { width: 1280, height: 860 },
        ...options,
      });
      context.setDefaultTimeout(15_000);
      const page = await context.newPage();
      page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
      page.on('pageerror', (error) => problems.push(error.stack ?? error.message));
      page.on('dialog', (dialog) => void (problems.push(`alert: ${dialog.message()}`) && dialog.dismiss()));
      await page.goto(url);
      return page;
    },
  };
}

const tidy = (text: string) => text.replace(/\s+/g, ' ').trim();

export async function textsOf(locator: Locator) {
  return (await locator.allTextContents()).map(tidy);
}

export function cells(within: Page | Locator, column: number) {
  return within.locator(`tbody > tr > td:nth-child(${column})`);
}

export function shows(locator: Locator, expected: string | RegExp | string[]) {
  return eventually(async () => {
    const texts = await textsOf(locator);
    if (Array.isArray(expected)) expect(texts).toEqual(expected);
    else expect(texts.join(' | ')).toMatch(expected);
  });
}

export function button(within: Page | Locator, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true });
}

export function rowWith(page: Page, hasText: string) {
  return page.locator('tbody > tr').filter({ hasText }).first();
}

export async function expectAccessible(page: Page) {
  await page.evaluate(AXE);
  const { violations }: any = await page.evaluate('axe.run()');
  const serious = violations.filter(({ impact }: any) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }: any) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
}

/** Set TEST_SCREENSHOTS to a folder to keep them. */
export async function screenshot(page: Page, name: string) {
  if (process.env.TEST_SCREENSHOTS)
    await page.screenshot({ path: `${process.env.TEST_SCREENSHOTS}/${name}.png`, fullPage: true });
}
