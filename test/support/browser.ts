import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { eventually } from './events.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** A message that goes away by itself would make a race of each look at it. */
const LASTING_MESSAGES = `{
  const repeat = setInterval;
  window.setInterval = (work, ms, ...rest) => repeat(work, ms >= 5000 ? 3_600_000 : ms, ...rest);
}`;

/** With TEST_JITTER, each request and each answer is late by up to that many milliseconds, which brings out races. */
const JITTER = `{
  const [send, wait] = [fetch, setTimeout];
  const late = () => new Promise((resolve) => wait(resolve, Math.random() ** 2 * ${process.env.TEST_JITTER}));
  window.fetch = (url, init) =>
    late().then(() => send(url, init)).finally(late).then((answer) => (init?.signal?.throwIfAborted(), answer));
}`;

/**
 * Each new window would load two pages for its address bar, which doubles the cost of a test. Chromium takes only the
 * last such list, so this one also holds what Playwright's own turns off to keep the browser quiet and offline.
 */
const UNWANTED_FEATURES = [
  ...['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'PreloadTopChromeWebUI', 'SpareRendererForSitePerProcess'],
  ...['PaintHolding', 'AvoidUnnecessaryBeforeUnloadCheckSync', 'DestroyProfileOnBrowserClose', 'HttpsUpgrades'],
  ...['MediaRouter', 'OptimizationHints', 'NetworkTimeServiceQuerying', 'AimEnabled', 'PreconnectToSearch'],
  ...['Translate', 'LensOverlay', 'AutofillServerCommunication'],
];

interface Opening extends BrowserContextOptions {
  /** Runs before the page loads. A route or a listener that is added later misses some requests, or catches the first ones. */
  before?: (page: Page) => unknown;
}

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
      args: ['--disable-gpu', '--disable-quic', `--disable-features=${UNWANTED_FEATURES}`],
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
    async open(url: string, { before, ...options }: Opening = {}) {
      const context = await browser.newContext({
        locale: 'en-US',
        timezoneId: 'UTC',
        viewport: { width: 1280, height: 860 },
        // axe would measure the colours of a transition halfway.
        reducedMotion: 'reduce',
        ...options,
      });
      context.setDefaultTimeout(40_000);
      await context.addInitScript(LASTING_MESSAGES);
      if (process.env.TEST_JITTER) await context.addInitScript(JITTER);
      const page = await context.newPage();
      page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
      page.on('pageerror', (error) => problems.push(error.stack ?? error.message));
      page.on('dialog', (dialog) => void (problems.push(`alert: ${dialog.message()}`) && dialog.dismiss()));
      await before?.(page);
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

/** Keeps the matching requests from the server until the returned function is called. */
export async function holdBack(page: Page, url: RegExp) {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route(url, (route) => released.then(() => route.continue()).catch(() => undefined));
  return release;
}

/** Resolves when the page has the answer from `route` that follows `change`, and has had the time to draw it. */
export async function answeredAfter(page: Page, route: string, change: () => unknown) {
  const answered = page.waitForEvent('requestfinished', (sent) => new URL(sent.url()).pathname.endsWith(`/${route}`));
  await Promise.all([answered, change()]);
  await page.evaluate('new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))');
}

/** No table waits for rows. */
export function rowsHaveCome(page: Page) {
  return shows(page.locator('[aria-busy]'), []);
}

export function dialogsHaveClosed(page: Page) {
  return shows(page.locator('dialog'), []);
}

export async function expectAccessible(page: Page) {
  await page.evaluate(AXE);
  let serious: unknown[] = [];
  // A live table may fade or replace its rows while axe looks. A real fault is there each time.
  for (let looks = 0; looks === 0 || (serious.length > 0 && looks < 4); looks++) {
    await rowsHaveCome(page);
    // Describing each element that passes would take most of the time.
    const violations: any = await page.evaluate(
      "axe.run({ resultTypes: ['violations'] }).then((run) => run.violations)",
    );
    serious = violations.filter(({ impact }: any) => impact === 'serious' || impact === 'critical');
  }
  expect(serious.map(({ id, nodes }: any) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
}

/** Set TEST_SCREENSHOTS to a folder to keep them. */
export async function screenshot(page: Page, name: string) {
  if (process.env.TEST_SCREENSHOTS)
    await page.screenshot({ path: `${process.env.TEST_SCREENSHOTS}/${name}.png`, fullPage: true });
}
