// The ideal converters, and the copies into and out of wider blocks. Strides are in bytes.

/** Copies `channels` samples of each frame, keeping their top 24 bits. */
export function copy24(
  to: usize,
  toStride: usize,
  from: usize,
  fromStride: usize,
  channels: i32,
  frames: i32,
): void {
  const bytes = usize(channels) << 2;
  const vectorBytes = bytes & ~15;
  const mask = i32x4.splat(~0xff);
  for (; frames > 0; frames--, to += toStride, from += fromStride) {
    let at: usize = 0;
    for (; at < vectorBytes; at += 16) v128.store(to + at, v128.and(v128.load(from + at), mask));
    for (; at < bytes; at += 4) store<i32>(to + at, load<i32>(from + at) & ~0xff);
  }
}

export function silence(to: usize, stride: usize, channels: i32, frames: i32): void {
  const bytes = usize(channels) << 2;
  const vectorBytes = bytes & ~15;
  for (; frames > 0; frames--, to += stride) {
    let at: usize = 0;
    for (; at < vectorBytes; at += 16) v128.store(to + at, i32x4.splat(0));
    for (; at < bytes; at += 4) store<i32>(to + at, 0);
  }
}
