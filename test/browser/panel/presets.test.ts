import { readFile } from 'node:fs/promises';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { expectAccessible, openPanel } from '../../support/browser';
import {
  button,
  choose,
  eventually,
  expectDevice,
  fader,
  pickFile,
  readDevice,
  savePreset,
  typeLevel,
} from './helpers';

const MENU = /^Preset/;

const importPreset = (page: Page, name: string, buffer: Buffer) =>
  pickFile(page, () => choose(page, MENU, 'Import…'), name, buffer);

test('a preset is saved, marked, recalled, renamed, exported, deleted and imported', async () => {
  const { page, api } = await openPanel();
  const music = fader(page, 'Playback 1/2 level');
  await typeLevel(music, '-9');
  await savePreset(page, 'Quiet');
  await typeLevel(music, '-2');
  await button(page, 'Preset Quiet (changed)').waitFor();
  await choose(page, MENU, /^Quiet/);
  await expectDevice(api, { 'mix.1.1': -9 });
  await button(page, 'Preset Quiet').waitFor();
  await button(page, /^Undo/).click();
  await expectDevice(api, { 'mix.1.1': -2, 'mix.2.2': -2 });

  await choose(page, MENU, /^Rename/);
  await page.getByLabel('Name of Quiet').fill('Night');
  await page.keyboard.press('Enter');
  const download = page.waitForEvent('download');
  await button(page, 'Export Night').click();
  const exported = await readFile(await (await download).path(), 'utf8');
  await expectAccessible(page);
  await button(page, 'Delete Night').click();
  await button(page, 'Delete').click();
  await page.getByText('You have no presets now.').waitFor();
  await button(page, 'Close').click();

  await importPreset(page, 'broken.json', Buffer.from(exported.slice(0, 80)));
  await page
    .getByRole('alert')
    .getByText(/broken\.json/)
    .waitFor();
  await importPreset(
    page,
    'Night.json',
    Buffer.from(`\ufeff${exported.replaceAll('\n', '\r\n')}`, 'utf16le'),
  );
  await choose(page, MENU, /^Night/);
  await expectDevice(api, { 'mix.1.1': -9, 'mix.2.2': -9 });

  const small = await openPanel({ board: 'stereo' });
  await importPreset(small.page, 'Night.json', Buffer.from(exported));
  await choose(small.page, MENU, /^Night/);
  await small.page
    .getByRole('dialog', { name: /does not fit this device/ })
    .getByText(/mix\.1\.1\b/)
    .waitFor();
  await expectAccessible(small.page);
});

test('each starter sets the device up for its job', async () => {
  const { page, api } = await openPanel();
  await choose(page, MENU, /^Direct monitoring/);
  await eventually(async () => (await readDevice(api))['mix.1.11']).not.toBe('off');
  await choose(page, MENU, /^Headphone/);
  await expectDevice(api, { 'route.out.3': 'mix.3', 'route.out.4': 'mix.4' });
  await choose(page, MENU, /loopback/i);
  await eventually(async () => Object.values(await readDevice(api, 'route.in')).join()).toContain('mix.');
  await choose(page, MENU, /^Plain playback/);
  await expectDevice(api, { 'mix.1.11': 'off', 'route.out.3': 'playback.3' });
  expect(Object.values(await readDevice(api, 'route.in')).join()).not.toContain('mix.');
});
