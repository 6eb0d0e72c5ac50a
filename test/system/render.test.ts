import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, runJson } from '../support/cli';
import { scratchFolder } from '../support/files';

function soxIn(cwd: string) {
  const sox = (args: string) =>
    execFileSync('sox', ['-R', '-D', ...args.split(' ')], { cwd, maxBuffer: 1 << 26 });
  const samples = (args: string) =>
    new Int32Array(new Uint8Array(sox(args.replace('OUT', '-t s32 -'))).buffer);
  sox('-r 44100 -c 4 -n -b 24 in.wav synth 1 whitenoise pinknoise sine 997 square 60 vol 0.4');
  return { samples };
}

test('sox reads back the samples that it made', async () => {
  const cwd = scratchFolder();
  const { samples } = soxIn(cwd);
  const report = await runJson(['render', 'in.wav', 'out.wav', '--ppm', '-1000'], { cwd });
  expect(report).toMatchObject({
    frames: 44_100,
    rateHz: 44_100,
    bitPerfect: true,
    underruns: 0,
    overruns: 0,
    clipped: 0,
  });
  expect(Object.keys(report.packetSizes)).toEqual(['5', '6']);
  expect(Buffer.from(samples('out.wav OUT').buffer).equals(Buffer.from(samples('in.wav OUT').buffer))).toBe(
    true,
  );
});

test("a mix with volume after it is within a bit of sox's", async () => {
  const cwd = scratchFolder();
  const { samples } = soxIn(cwd);
  const settings = [
    'route.out.1=mix.3',
    'mix.3.1=-3',
    'mix.3.2=2.5',
    'mix.3.3=off',
    'mix.3.4=-12',
    'volume.out.1=-6',
  ];
  await runJson(
    ['render', 'in.wav', 'out.wav', '--channels', '1', ...settings.flatMap((set) => ['--set', set])],
    { cwd },
  );
  const theirs = samples('in.wav OUT remix -m 1p-9,2p-3.5,4p-18');
  const ours = samples('out.wav OUT');
  expect(ours).toHaveLength(44_100);
  // The firmware truncates, after the mix and again at the 24-bit DAC.
  expect(ours.reduce((worst, sample, at) => Math.max(worst, Math.abs(sample - theirs[at])), 0)).toBeLessThan(
    1.5 * 256,
  );
});

test.each([
  ['missing.wav out.wav', 1, /missing\.wav: there is no such file/],
  ['notes.txt out.wav', 1, /not an audio file/],
  ['in.wav nowhere/out.wav', 1, /Cannot write nowhere\/out\.wav/],
  ['in.wav out.wav --board notes.txt', 1, /not valid JSON/],
  ['in.wav out.wav --set mix.1.1=20', 1, /-127\.5 to 6 dB/],
  ['in.wav ./in.wav', 2, /the file being read/],
  ['in.wav out.wav --via hdmi', 2, /usb, analogue, spdif, adat/],
  ['in.wav out.wav --ppm fast', 2, /number/],
  ['in.wav out.wav --set loud', 2, /PATH=VALUE/],
])('render %s exits with %i, says why in a line, and leaves no file', async (args, status, message) => {
  const cwd = scratchFolder();
  soxIn(cwd);
  writeFileSync(join(cwd, 'notes.txt'), 'These are not samples.');
  const result = await runCli(['render', ...args.split(' '), '--json'], { cwd });
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr.trim().split('\n')).toHaveLength(1);
  expect(readdirSync(cwd).sort()).toEqual(['in.wav', 'notes.txt']);
});
