// Draws resources/icon.png, which windows and installers need, from the panel's icon. Needs Chromium.
import { readFileSync } from 'node:fs';
import { withBundle } from './bundle.js';

const SIZE = 1024;
/** Docks and launchers expect some room around an icon. */
const MARGIN = 80;

const { launchChromium } = await withBundle('test/support/chromium.ts', (path) => import(path));
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: SIZE, height: SIZE } });
const icon = readFileSync('src-renderer/icon.svg', 'utf8');
await page.setContent(`<body style="margin: ${MARGIN}px; display: grid">${icon}`);
await page.screenshot({ path: 'resources/icon.png', omitBackground: true });
await browser.close();
