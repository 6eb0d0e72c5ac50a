import { expect, test } from 'vitest';
import { importBundled } from '../support/bundle';

const { Studio } = await importBundled<typeof import('../clocking/studio')>('test/clocking/studio.ts');

test.each([
  ['spdif', 1000],
  ['spdif', -1000],
  ['adat', 1000],
  ['adat', -1000],
] as const)(
  'locked to %s at %i ppm, ten minutes are bit-perfect at the DAC and at the host',
  async (kind, ppm) => {
    const studio = new Studio(kind, ppm);
    await studio.select(kind);
    studio.run(600);
    const { engine, source, playback, atDac, atHost } = studio;
    expect([playback.breaks, atDac.breaks, atHost.breaks, engine.underruns, engine.overruns]).toEqual([
      0, 0, 0, 0, 0,
    ]);
    expect(source.frames / (600 * 48_000)).toBeCloseTo(1 + (ppm + 50) / 1e6, 6);
    // All but what came before the input was valid, and what is still on its way.
    expect(source.frames - Math.min(atDac.frames, atHost.frames, playback.frames)).toBeLessThan(1200);
  },
);
