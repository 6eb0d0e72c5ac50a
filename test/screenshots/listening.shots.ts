import { test } from 'vitest';
import { openPanel } from '../support/browser';
import { shoot } from './shoot';

test('a listening test', async () => {
  const { page } = await openPanel({ speakers: 'web-audio' });
  const press = (key: string) => page.keyboard.press(key);
  await page.getByRole('link', { name: 'Listening test' }).click();
  await page.getByRole('button', { name: /^Digital volume/ }).click();
  await page.getByText('Generated, 48 kHz').waitFor();
  await shoot(page, 'listening-setup');

  await page.getByRole('button', { name: 'Prepare' }).click();
  await page.getByRole('button', { name: 'Play B' }).click({ timeout: 120_000 });
  await page.getByText(/^3\.\d \//).waitFor();
  await shoot(page, 'listening-training');

  await press('Enter');
  for (let trial = 1; trial <= 16; trial++) {
    await page.getByRole('heading', { name: `Trial ${trial} of` }).waitFor();
    await press(trial % 3 === 0 ? '1' : '2');
    await press('Enter');
  }
  await page.getByText('exact binomial').waitFor();
  await shoot(page, 'listening-result');
});
