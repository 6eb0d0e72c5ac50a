import { join } from 'node:path';
import type { Page, PageScreenshotOptions } from 'playwright-core';
import { projectRoot } from '../support/files';

/** Writes docs/images/NAME.png. */
export async function shoot(page: Page, name: string, options: PageScreenshotOptions = {}) {
  await page.evaluate(() => document.fonts.ready);
  await page.screenshot({ path: join(projectRoot, 'docs/images', `${name}.png`), ...options });
}
