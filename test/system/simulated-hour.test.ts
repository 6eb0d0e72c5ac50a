import { expect, test } from 'vitest';
import { importBundled } from '../support/bundle';

const { longRun } = await importBundled<typeof import('../support/long-run')>('test/support/long-run.ts');
const hour = { board: 'multi', rateHz: 44_100, hostPpm: -1000, seconds: 3600 } as const;

test('an hour with the host 1000 ppm slow is bit-perfect, with no underrun', async () => {
  const { played, underruns, overruns } = await longRun(hour);
  expect({ wrong: played.wrong, underruns, overruns }).toEqual({ wrong: 0, underruns: 0, overruns: 0 });
  expect(played.frames / 44_100).toBeCloseTo(3600 / 0.999, 1);
});

test('the same run fails within a minute when the feedback is cut', async () => {
  const { played, underruns } = await longRun({ ...hour, seconds: 60, followsFeedback: false });
  expect(played.wrong).toBeGreaterThan(0);
  expect(underruns).toBeGreaterThan(20);
});
