import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findOnPath } from '../../src/embedded/executables.js';
import type { Api } from '../support/rondo-client.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-sync',
];

function findChromium() {
  const onPath = NAMES.map((name) => findOnPath(name, process.env));
  const found = process.env.CHROMIUM_PATH ?? onPath.find(Boolean);
  if (found) return found;
  throw new Error('These tests need Chromium or Chrome: put it on PATH, or set CHROMIUM_PATH.');
}

/**
 * One browser for a test file. Gives what opens a page, signed in with the client's token. The test
 * fails if the page throws, breaks its Content-Security-Policy or calls another origin.
 */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: ['--disable-gpu', ...OFFLINE],
    });
  });
  afterAll(() => browser?.close());

  return async (
    { url, token }: Pick<Api, 'url' | 'token'>,
    path: string,
    options: BrowserContextOptions = {},
  ) => {
    const page = await browser.newPage({
      locale: 'en-US',
      timezoneId: 'Asia/Tokyo',
      reducedMotion: 'reduce',
      ...options,
    });
    const faults: string[] = [];
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith(`${url}/`) || faults.push(request.url()),
    );
    page.on('console', (message) => {
      const isRefusedRequest = message.text().startsWith('Failed to load resource');
      if (message.type() === 'error' && !isRefusedRequest) faults.push(message.text());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url + path + (token ? `#token=${token}` : ''));
    return asUser(page);
  };
}

function asUser(page: Page) {
  const exact = (name: string) => ({ name, exact: true });
  const field = (label: string) => page.getByLabel(label, { exact: true });
  return {
    page,
    field,
    button: (name: string) => page.getByRole('button', exact(name)),
    press: (name: string) => page.getByRole('button', exact(name)).last().click(),
    follow: (name: string | RegExp) => page.getByRole('link', { name }).last().click(),
    async fill(values: Record<string, string>) {
      for (const [label, value] of Object.entries(values)) await field(label).last().fill(value);
    },
    sees: (text: string | RegExp) =>
      page.getByText(text).filter({ visible: true }).first().waitFor(),
    seesHeading: (name: string | RegExp) => page.getByRole('heading', { name, level: 1 }).waitFor(),
    /** The badge beside the page's title. */
    seesStatus: (status: string) =>
      page.locator('.page-title').getByText(status, { exact: true }).waitFor(),
    seesFires: (summary: string) => page.getByRole('img', exact(summary)).waitFor(),
  };
}
