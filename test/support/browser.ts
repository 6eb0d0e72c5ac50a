import { join } from 'node:path';
import axe from 'axe-core';
import type { Browser, Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from './chromium';
import { projectRoot } from './files';
import { serveApp, type ServeOptions } from './served-app';

export interface PageOptions {
  theme?: 'dark' | 'light';
  width?: number;
  height?: number;
}

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** Opens a page until the running test ends. The test fails if anything is left in `errors` by then. */
export async function openPage(
  url: string,
  { theme = 'dark', width = 1366, height = 768 }: PageOptions = {},
) {
  browser ??= launchChromium();
  const page = await (await browser).newPage({ viewport: { width, height }, colorScheme: theme });
  const errors: string[] = [];
  page.on('console', (message) => void (message.type() === 'error' && errors.push(message.text())));
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  onTestFinished(async () => {
    await page.close();
    expect(errors, 'console errors').toEqual([]);
  });
  await page.goto(url);
  return { page, errors };
}

/** The built app, its panel in Chromium, and an API client on the same app. Call it inside a test. */
export async function openPanel(options: ServeOptions & PageOptions = {}) {
  const app = await serveApp(options);
  return { ...app, ...(await openPage(app.url, options)) };
}

/** Fails on any violation that axe finds in the page as it is now. */
export async function expectAccessible(page: Page): Promise<void> {
  await page.evaluate(axe.source);
  const { violations }: axe.AxeResults = await page.evaluate('axe.run({ preload: false })');
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`),
  );
  expect(found, 'accessibility violations').toEqual([]);
}

/** Writes test-results/NAME.png, and returns its path. */
export async function screenshot(page: Page, name: string): Promise<string> {
  const path = join(projectRoot, 'test-results', `${name}.png`);
  await page.screenshot({ path });
  return path;
}
