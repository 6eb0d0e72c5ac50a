import type { FrameSource } from '../../src-main/audio/frame-source';
import type { Tap } from '../../src-main/engine/taps';

/** Sample `index` of an endless 24-bit noise that is never zero, so it can be told from silence. */
export function noiseAt(index: number): number {
  let bits = Math.imul(index ^ (index >>> 16), 0x7feb352d) + 0x9e3779b9;
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return (bits ^ (bits >>> 16)) & ~0xff || 0x100;
}

export function noiseSource(rateHz: number, channels: number): FrameSource {
  let index = 0;
  return {
    rateHz,
    channels,
    ended: false,
    refill: async () => {},
    pull(target, frames) {
      for (let at = 0; at < frames * channels; at++) target[at] = noiseAt((index = (index + 1) | 0));
      return frames;
    },
  };
}

/** Compares a tap's first channels with `noiseSource`, from the first sound on. */
export function checkNoise(tap: Tap, channels: number) {
  const result = { frames: 0, wrong: 0 };
  let index = 0;
  tap.listen(({ samples, stride }, frames) => {
    for (let frame = 0; frame < frames; frame++) {
      if (result.frames === 0 && samples[frame * stride] === 0) continue;
      result.frames++;
      for (let channel = 0; channel < channels; channel++) {
        if (samples[frame * stride + channel] !== noiseAt((index = (index + 1) | 0))) result.wrong++;
      }
    }
  });
  return result;
}

export const constantSource = (rateHz: number, values: number[]): FrameSource => ({
  rateHz,
  channels: values.length,
  ended: false,
  refill: async () => {},
  pull(target, frames) {
    for (let frame = 0; frame < frames; frame++) target.set(values, frame * values.length);
    return frames;
  },
});

/** Gathers one channel of a tap. */
export function recordChannel(tap: Tap, channel: number): number[] {
  const heard: number[] = [];
  tap.listen(({ samples, stride }, frames) => {
    for (let frame = 0; frame < frames; frame++) heard.push(samples[frame * stride + channel]);
  });
  return heard;
}
