import { openAudioFile } from '../../src-main/audio/files/open';
import { type WavFormat, WavWriter } from '../../src-main/audio/files/wav-writer';
import { createGenerator } from '../../src-main/audio/generators';

/** A whole file, as interleaved left-aligned samples. */
export async function readAudio(path: string) {
  const file = await openAudioFile(path);
  try {
    const { channels, frames } = file.info;
    const samples = new Int32Array(frames * channels);
    const got = await file.read(samples, frames);
    return { ...file.info, samples: samples.subarray(0, got * channels) };
  } finally {
    await file.close();
  }
}

export async function writeWav(path: string, samples: Int32Array, format: WavFormat) {
  const writer = await WavWriter.create(path, format);
  writer.write(samples, samples.length / format.channels);
  await writer.finish();
  return path;
}

/** Seeded white noise, different on each channel. */
export function noiseSamples(frames: number, channels: number, { bits = 24, levelDb = 0, seed = 1 } = {}) {
  const samples = new Int32Array(frames * channels);
  createGenerator({ kind: 'noise', levelDb, seed }, { rateHz: 48_000, channels, bits }).pull(samples, frames);
  return samples;
}

/** -1 if they are equal. A failed `toEqual` on long arrays takes minutes to print. */
export function firstDifference(actual: Int32Array, expected: Int32Array) {
  const index = expected.findIndex((sample, at) => sample !== actual[at]);
  return index < 0 && actual.length > expected.length ? expected.length : index;
}
