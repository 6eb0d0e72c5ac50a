import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runCli, runJson } from '../support/cli';
import { scratchFolder } from '../support/files';

function soxFolder() {
  const cwd = scratchFolder();
  const sox = (args: string) => execFileSync('sox', ['-R', '-D', ...args.split(' ')], { cwd });
  sox('-r 48000 -c 2 -n -b 32 a.wav synth 2 pinknoise whitenoise gain -12 sinc -a 150 -19k');
  return { cwd, sox };
}

// sox delays by whole frames only, so fractions are made at eight times the rate.
test.each([
  ['gain -6.02 pad 480s', -6.02, 480, -150],
  ['gain 0.01 trim 12345s', 0.01, -12_345, -150],
  ['rate -v 384k pad 3s rate -v 48k gain -20', -20, 0.375, -110],
  ['rate -v 384k trim 804s rate -v 48k gain 3', 3, -100.5, -110],
  ['rate -v 384k pad 81s rate -v 96k gain -1', -1, 10.125, -100],
])('compare recovers what sox did with "%s"', async (effects, gainDb, delayFrames, residualDb) => {
  const { cwd, sox } = soxFolder();
  sox(`a.wav b.wav ${effects}`);
  const result = await runJson(['compare', 'a.wav', 'b.wav'], { cwd });
  expect(result).toMatchObject({ identical: false, inverted: false });
  expect(result.gainDb).toBeCloseTo(gainDb, 3);
  expect(result.delayFrames).toBeCloseTo(delayFrames, 3);
  expect(result.residualDb).toBeLessThan(residualDb);
});

test('it speaks plainly, and names a file that it cannot read', async () => {
  const { cwd, sox } = soxFolder();
  sox('a.wav same.aiff');
  sox('a.wav b.flac vol -0.5 pad 24s');
  const run = (b: string) => runCli(['compare', 'a.wav', b], { cwd });
  expect(await run('same.aiff')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Identical/) });
  expect((await run('b.flac')).stdout).toMatch(/-6\.021 dB, with the polarity inverted\nDelay +\+24 frames/);
  expect(await run('none.wav')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('none.wav: there is no such file'),
  });
});
