// The ideal converters, and the copies into and out of wider blocks. Strides are in bytes.
// Frames are few channels wide, so both functions work down columns of several samples.

/** Copies `channels` samples of each frame, keeping their top 24 bits. */
export function copy24(
  to: usize,
  toStride: usize,
  from: usize,
  fromStride: usize,
  channels: i32,
  frames: i32,
): void {
  const mask = i32x4.splat(~0xff);
  if (toStride == fromStride && toStride == usize(channels) << 2) {
    let samples = channels * frames;
    for (; samples >= 4; samples -= 4, to += 16, from += 16) v128.store(to, v128.and(v128.load(from), mask));
    channels = samples;
    frames = 1;
  }
  for (; channels >= 4; channels -= 4, to += 16, from += 16) {
    for (let left = frames, t = to, f = from; left > 0; left--, t += toStride, f += fromStride) {
      v128.store(t, v128.and(v128.load(f), mask));
    }
  }
  if (channels >= 2) {
    for (let left = frames, t = to, f = from; left > 0; left--, t += toStride, f += fromStride) {
      store<u64>(t, load<u64>(f) & 0xffffff00ffffff00);
    }
    to += 8;
    from += 8;
  }
  if (channels & 1) {
    for (; frames > 0; frames--, to += toStride, from += fromStride) store<i32>(to, load<i32>(from) & ~0xff);
  }
}

export function silence(to: usize, stride: usize, channels: i32, frames: i32): void {
  const zeros = i32x4.splat(0);
  for (; channels >= 8; channels -= 8, to += 32) {
    for (let left = frames, at = to; left > 0; left--, at += stride) {
      v128.store(at, zeros);
      v128.store(at, zeros, 16);
    }
  }
  for (; channels >= 2; channels -= 2, to += 8) {
    for (let left = frames, at = to; left > 0; left--, at += stride) store<u64>(at, 0);
  }
  if (channels > 0) for (; frames > 0; frames--, to += stride) store<i32>(to, 0);
}
