import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConverter } from '../../src-main/audio/convert-rate';
import { OFFSET_PPM, PAIRS, sine, sweep, thdnDb } from '../asrc/quality';
import { sharedPath } from '../support/files';
import { atMost, cpuSeconds, fasterThan, type Measurement } from './measure';

const TIMED_PAIRS = [
  [44_100, 48_000],
  [48_000, 48_000],
  [96_000, 44_100],
  [44_100, 192_000],
  [192_000, 48_000],
];
const [SOXR, LIBSAMPLERATE] = ['soxr variable-rate', 'libsamplerate best'];
const [SECONDS, BLOCK_FRAMES] = [10, 256];

/** Builds and runs the peers' own program. Its rows are: peer, from, to, THD+N twice, speed. */
function runPeers(): string[][] {
  const folder = mkdtempSync(join(tmpdir(), 'subslot-peers-'));
  try {
    const program = join(folder, 'peers');
    const source = sharedPath('resampler-peers', 'peers.c');
    const built = spawnSync('cc', ['-O2', source, '-o', program, '-lsoxr', '-lsamplerate', '-lm']);
    if (built.status !== 0) throw new Error('they need cc, libsoxr-dev and libsamplerate0-dev.');
    return execFileSync(program, { encoding: 'utf8' })
      .split('\n')
      .map((line) => line.split('\t'));
  } catch (error) {
    console.error(`The resampler peers were not run: ${(error as Error).message}`);
    return [];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** As the peers are timed: stereo, in blocks of 256 frames, setting up included, the better of two runs. */
async function timesRealTime(fromHz: number, toHz: number): Promise<number> {
  const frames = fromHz * SECONDS;
  const input = sine(frames, 997 / fromHz, 2);
  const output = new Int32Array(2 * toHz * (SECONDS + 1));
  const convert = () => {
    const converter = createConverter(2, fromHz, toHz, BLOCK_FRAMES);
    converter.steer(OFFSET_PPM);
    for (let at = 0, made = 0; at + BLOCK_FRAMES <= frames; at += BLOCK_FRAMES) {
      const count = converter.process(input.subarray(2 * at, 2 * (at + BLOCK_FRAMES)), BLOCK_FRAMES);
      output.set(converter.output.subarray(0, 2 * count), 2 * made);
      made += count;
    }
  };
  return SECONDS / (await cpuSeconds(convert, 2));
}

export default async function (): Promise<Measurement[]> {
  const rows = runPeers();
  const peer = (name: string, [from, to]: number[], column: number) => {
    const row = rows.find((cells) => cells[0] === name && +cells[1] === from && +cells[2] === to);
    return { name, value: row ? Number(row[column]) : null };
  };
  const results: Measurement[] = [];
  for (const pair of TIMED_PAIRS) {
    const name = `${pair[0] / 1000} to ${pair[1] / 1000} kHz`;
    const speed = await timesRealTime(pair[0], pair[1]);
    const quality = atMost(`${name}, THD+N at 17,997 Hz`, thdnDb(pair[0], pair[1], 17_997), 'dB', -150);
    results.push(
      fasterThan(`${name}, speed`, speed, peer(SOXR, pair, 5)),
      fasterThan(`${name}, speed`, speed, peer(LIBSAMPLERATE, pair, 5), 5),
      { ...quality, peer: peer(SOXR, pair, 4) },
      { ...quality, peer: peer(LIBSAMPLERATE, pair, 4) },
    );
  }
  const worstThdn = (toneHz: number) => Math.max(...PAIRS.map(([from, to]) => thdnDb(from, to, toneHz)));
  const sweeps = PAIRS.map(([from, to]) => sweep(from, to, 200));
  return [
    ...results,
    atMost('Worst of 36 pairs, THD+N at 997 Hz', worstThdn(997), 'dB', -150),
    atMost('Worst of 36 pairs, THD+N at 17,997 Hz', worstThdn(17_997), 'dB', -150),
    atMost('Worst of 36 pairs, ripple to 20 kHz', Math.max(...sweeps.map((s) => s.rippleDb)), 'dB', 0.01),
    atMost('Worst of 36 pairs, aliases and images', Math.max(...sweeps.map((s) => s.aliasDb)), 'dB', -150),
  ];
}
