// The stages of the rate converter. They work on planes: runs of frames of one channel pair, each frame a
// vector of two doubles. Single precision would put the noise floor near -150 dB, which is the target.

const FRAME: usize = 16;

/** Copies one pair out of interleaved integer frames. */
export function toPlane(to: usize, from: usize, fromStride: usize, frames: i32): void {
  for (; frames > 0; frames--, to += FRAME, from += fromStride) {
    v128.store(to, f64x2.convert_low_i32x4_s(v128.load64_zero(from)));
  }
}

// Adding this to a double leaves the nearest integer in its low 32 bits.
const ROUNDER: f64 = 6755399441055744.0;

/**
 * Rounds a plane to multiples of `1 << shift` in interleaved frames, with one or both of its channels.
 * `noise` is 0, or the address of a generator's state for TPDF dither. Returns how many samples saturated.
 */
export function fromPlane(
  to: usize,
  toStride: usize,
  both: bool,
  from: usize,
  frames: i32,
  shift: i32,
  noise: usize,
): i32 {
  const scale = f64x2.splat(1.0 / f64(1 << shift));
  const highest = f64x2.splat(f64(i32.MAX_VALUE >> shift));
  const lowest = f64x2.splat(f64(i32.MIN_VALUE >> shift));
  const rounder = f64x2.splat(ROUNDER);
  let state = v128.load(noise);
  let saturated = i64x2.splat(0);
  for (; frames > 0; frames--, to += toStride, from += FRAME) {
    let value = f64x2.mul(v128.load(from), scale);
    if (noise) {
      state = v128.xor(state, i32x4.shl(state, 13));
      state = v128.xor(state, i32x4.shr_u(state, 17));
      state = v128.xor(state, i32x4.shl(state, 5));
      const first = f64x2.convert_low_i32x4_s(state);
      const second = f64x2.convert_low_i32x4_s(v128.shuffle<i64>(state, state, 1, 0));
      value = f64x2.add(value, f64x2.mul(f64x2.add(first, second), f64x2.splat(1.0 / 4294967296.0)));
    }
    const limited = f64x2.pmin(f64x2.pmax(value, lowest), highest);
    saturated = i64x2.sub(saturated, f64x2.ne(limited, value));
    const samples = i32x4.shl(f64x2.add(limited, rounder), shift);
    v128.store32_lane(to, samples, 0);
    if (both) v128.store32_lane(to + 4, samples, 2);
  }
  if (noise) v128.store(noise, state);
  return i32(i64x2.extract_lane(saturated, 0) + (both ? i64x2.extract_lane(saturated, 1) : 0));
}

/**
 * The symmetric half of a half-band filter, for four outputs at once so that each tap is loaded once.
 * `spacing` is the distance between the frames it reads, `toSpacing` between those it writes.
 */
function foldFour(to: usize, toSpacing: usize, from: usize, spacing: usize, taps: usize, pairs: i32): void {
  let early = from;
  let late = from + usize(2 * pairs - 1) * spacing;
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  // Neighbouring outputs read the same frames one tap apart, so those stay in registers.
  let early0 = v128.load(early);
  let early1 = v128.load(early + spacing);
  let early2 = v128.load(early + 2 * spacing);
  let late1 = v128.load(late + spacing);
  let late2 = v128.load(late + 2 * spacing);
  let late3 = v128.load(late + 3 * spacing);
  for (early += 3 * spacing; pairs > 0; pairs--, taps += 8, early += spacing, late -= spacing) {
    const tap = v128.load64_splat(taps);
    const early3 = v128.load(early);
    const late0 = v128.load(late);
    sum0 = f64x2.add(sum0, f64x2.mul(tap, f64x2.add(early0, late0)));
    sum1 = f64x2.add(sum1, f64x2.mul(tap, f64x2.add(early1, late1)));
    sum2 = f64x2.add(sum2, f64x2.mul(tap, f64x2.add(early2, late2)));
    sum3 = f64x2.add(sum3, f64x2.mul(tap, f64x2.add(early3, late3)));
    early0 = early1;
    early1 = early2;
    early2 = early3;
    late3 = late2;
    late2 = late1;
    late1 = late0;
  }
  v128.store(to, sum0);
  v128.store(to + toSpacing, sum1);
  v128.store(to + 2 * toSpacing, sum2);
  v128.store(to + 3 * toSpacing, sum3);
}

/** Doubles the rate: two frames out for each window of `2 * pairs`. It may write six frames too many. */
export function interpolate(to: usize, from: usize, windows: i32, taps: usize, pairs: i32): void {
  for (let at: usize = 0; at < usize(windows) * FRAME; at += 4 * FRAME) {
    foldFour(to + 2 * at + FRAME, 2 * FRAME, from + at, FRAME, taps, pairs);
  }
  const centre = from + usize(pairs - 1) * FRAME;
  for (let at: usize = 0; at < usize(windows) * FRAME; at += FRAME) {
    v128.store(to + 2 * at, v128.load(centre + at));
  }
}

/** Halves the rate: one frame out for every other window of `4 * pairs - 1`. It may write three too many. */
export function decimate(to: usize, from: usize, frames: i32, taps: usize, pairs: i32): void {
  for (let at: usize = 0; at < usize(frames) * FRAME; at += 4 * FRAME) {
    foldFour(to + at, FRAME, from + 2 * at, 2 * FRAME, taps, pairs);
  }
  const centre = from + usize(2 * pairs - 1) * FRAME;
  for (let at: usize = 0; at < usize(frames) * FRAME; at += FRAME) {
    const sum = f64x2.add(v128.load(to + at), v128.load(centre + 2 * at));
    v128.store(to + at, f64x2.mul(sum, f64x2.splat(0.5)));
  }
}

/** Two neighbouring taps, each a cubic in `x`. */
function twoTaps(cubics: usize, x: v128): v128 {
  let taps = f64x2.add(f64x2.mul(v128.load(cubics, 48), x), v128.load(cubics, 32));
  taps = f64x2.add(f64x2.mul(taps, x), v128.load(cubics, 16));
  return f64x2.add(f64x2.mul(taps, x), v128.load(cubics));
}

// Positions are counted in integers, which leaves the floating-point units to the filter.
const FRACTION_BITS: i64 = 48;
const ONE_FRAME: i64 = 1 << FRACTION_BITS;

function loadFixed(at: usize): i64 {
  return i64(Math.floor(load<f64>(at) * f64(ONE_FRAME)));
}

/**
 * Reads between frames, until the window of `taps` frames would pass the last of `windows`. Returns the
 * frames made. `motion` holds six doubles: the fraction of a frame, the step and the step to slew to; then the
 * first two as they end up, and the frames passed. Each frame closes `1 / 2 ** slewShift` of the steps' gap.
 */
export function polyphase(
  to: usize,
  from: usize,
  windows: i32,
  table: usize,
  taps: i32,
  phases: i32,
  slewShift: i32,
  motion: usize,
): i32 {
  let fraction = loadFixed(motion);
  const wanted = loadFixed(motion + 16);
  let gap = loadFixed(motion + 8) - wanted;
  const rowBytes = usize(taps) * 32;
  const first = to;
  let passed = 0;
  for (; passed < windows; to += FRAME) {
    const phase = fraction * phases;
    const x = f64x2.splat(f64(phase & (ONE_FRAME - 1)) * (1.0 / f64(ONE_FRAME)));
    let cubics = table + usize(phase >> FRACTION_BITS) * rowBytes;
    let frame = from + usize(passed) * FRAME;
    gap -= gap >> slewShift;
    fraction += wanted + gap;
    passed += i32(fraction >> FRACTION_BITS);
    fraction &= ONE_FRAME - 1;
    let even = f64x2.splat(0);
    let odd = even;
    const end = cubics + rowBytes;
    do {
      const early = inline.always(twoTaps(cubics, x));
      const late = inline.always(twoTaps(cubics + 64, x));
      even = f64x2.add(even, f64x2.mul(v128.load(frame), v128.shuffle<f64>(early, early, 0, 0)));
      odd = f64x2.add(odd, f64x2.mul(v128.load(frame, 16), v128.shuffle<f64>(early, early, 1, 1)));
      even = f64x2.add(even, f64x2.mul(v128.load(frame, 32), v128.shuffle<f64>(late, late, 0, 0)));
      odd = f64x2.add(odd, f64x2.mul(v128.load(frame, 48), v128.shuffle<f64>(late, late, 1, 1)));
      cubics += 128;
      frame += 4 * FRAME;
    } while (cubics < end);
    v128.store(to, f64x2.add(even, odd));
  }
  store<f64>(motion, f64(fraction) / f64(ONE_FRAME), 24);
  store<f64>(motion, f64(wanted + gap) / f64(ONE_FRAME), 32);
  store<f64>(motion, f64(passed), 40);
  return i32((to - first) / FRAME);
}
