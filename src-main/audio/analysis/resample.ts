import { ConvertedSource } from '../convert-rate';
import { type Clip, framesOf } from '../files/memory-file';

/** Peaks between samples can pass full scale, so a clip is converted at this part of its level. */
export const RESAMPLED_GAIN = 0.5;

/** The clip at another rate, as long as before and with no delay, and scaled by `RESAMPLED_GAIN`. */
export function resample(clip: Clip, rateHz: number): Clip {
  const { channels } = clip;
  let position = 0;
  const source = {
    channels,
    rateHz: clip.rateHz,
    get ended(): boolean {
      return position === clip.samples.length;
    },
    pull(target: Int32Array, frames: number): number {
      const count = Math.min(frames * channels, clip.samples.length - position);
      for (let at = 0; at < count; at++) target[at] = clip.samples[position++] * RESAMPLED_GAIN;
      return count / channels;
    },
    refill: async () => {},
  };
  const frames = Math.round((framesOf(clip) * rateHz) / clip.rateHz);
  const samples = new Int32Array(frames * channels);
  new ConvertedSource(source, rateHz).pull(samples, frames);
  return { samples, channels, rateHz };
}
