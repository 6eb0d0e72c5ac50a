import { test } from 'vitest';
import { openPanel } from '../support/browser';
import { shoot } from './shoot';

test('the wizard', async () => {
  const { page } = await openPanel();
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  await page.getByRole('link', { name: 'Firmware' }).click();
  await page.getByLabel('Version of the image').fill('6.20');
  await press('Make image');
  await page.getByRole('button', { name: 'Continue' }).waitFor();
  await shoot(page, 'firmware-check');
  await page.getByLabel('Fault in the next update').selectOption('Power cut');
  await press('Continue');
  await press('Write firmware');
  await page.getByRole('button', { name: 'Try again' }).click({ trial: true });
  await shoot(page, 'firmware-failed');
});

test('the Inspector', async () => {
  const { page } = await openPanel();
  await page.getByRole('link', { name: 'Inspector' }).click();
  await page.getByRole('button', { name: /^Clock selector 40/ }).click();
  await shoot(page, 'inspector-topology');
  await page.getByRole('radio', { name: 'Descriptors' }).click();
  await page.getByRole('treeitem', { name: /^Input terminal 2\b/ }).click();
  await page.getByRole('row', { name: /^wTerminalType/ }).hover();
  await shoot(page, 'inspector-descriptors');
});
