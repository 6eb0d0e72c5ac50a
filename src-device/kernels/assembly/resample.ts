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

/**
 * Reads between frames, until the window of `taps` frames would pass the last of `windows`. Returns the
 * frames made. `motion` holds seven doubles: the fraction of a frame, the step, the step to slew to and the
 * share of the difference to take at each frame; then the first two as they end up, and the frames passed.
 */
export function polyphase(
  to: usize,
  from: usize,
  windows: i32,
  table: usize,
  taps: i32,
  phases: i32,
  motion: usize,
): i32 {
  let fraction = load<f64>(motion);
  let step = load<f64>(motion, 8);
  const wanted = load<f64>(motion, 16);
  const slew = load<f64>(motion, 24);
  const rowBytes = usize(taps) * 32;
  let passed = 0;
  let made = 0;
  for (; passed < windows; made++, to += FRAME) {
    const phase = Math.floor(fraction * f64(phases));
    const x = f64x2.splat(fraction * f64(phases) - phase);
    let cubics = table + usize(i32(phase)) * rowBytes;
    let frame = from + usize(passed) * FRAME;
    let even = f64x2.splat(0);
    let odd = even;
    for (const end = cubics + rowBytes; cubics < end; cubics += 64, frame += 2 * FRAME) {
      const pair = inline.always(twoTaps(cubics, x));
      even = f64x2.add(even, f64x2.mul(v128.load(frame), v128.shuffle<f64>(pair, pair, 0, 0)));
      odd = f64x2.add(odd, f64x2.mul(v128.load(frame, 16), v128.shuffle<f64>(pair, pair, 1, 1)));
    }
    v128.store(to, f64x2.add(even, odd));
    step += (wanted - step) * slew;
    const whole = Math.floor(fraction + step);
    fraction = fraction + step - whole;
    passed += i32(whole);
  }
  store<f64>(motion, fraction, 32);
  store<f64>(motion, step, 40);
  store<f64>(motion, f64(passed), 48);
  return made;
}
