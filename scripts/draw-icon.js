// Draws resources/icon.png, which windows and installers need, from resources/icon.svg. Needs Chromium.
import { readFileSync } from 'node:fs';
import { withBundle } from './bundle.js';

const SIZE = 1024;

const { launchChromium } = await withBundle('test/support/chromium.ts', (path) => import(path));
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: SIZE, height: SIZE } });
await page.setContent(`<body style="margin: 0; display: grid">${readFileSync('resources/icon.svg', 'utf8')}`);
await page.screenshot({ path: 'resources/icon.png', omitBackground: true });
await browser.close();
