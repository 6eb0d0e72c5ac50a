// S/PDIF (IEC 60958): subframes of 32 slots, two biphase-mark cells a slot, the earliest cell in bit 0.
import { append, CELLS, cellsAt, ERRORS, LOCK_LOSSES, LOCKED, OWN, POSITION, WORDS } from './links/window';

// The level changes within each preamble, which are the same in either polarity.
const PREAMBLE_Z: u32 = 0x1c;
const PREAMBLE_X: u32 = 0x64;
const PREAMBLE_Y: u32 = 0x34;
// The tags of received words.
const TAG_Z: u32 = 3;
const TAG_X: u32 = 9;
const TAG_Y: u32 = 5;
const BLOCK_FRAMES = 192;
const STATUS_BYTES = 24;
/** The level changes that start slots 4 to 31. */
const SLOT_STARTS: u64 = 0x2aaaaaaaaaaaaa80;

// The receiver's own state.
const LEFT = OWN;
const RIGHT = OWN + 4;
/** Channel-status bits collected since the block began; 0 while waiting for a block. */
const STATUS_BITS = OWN + 8;
const HAS_STATUS = OWN + 12;
/** The tag of the last good word; 0 until the first left one. */
const LAST_TAG = OWN + 16;
const STATUS = OWN + 20;
const STATUS_SO_FAR = STATUS + STATUS_BYTES;

/** Each nibble of `bits`, looked up in a table that spreads it over the even bits of a byte. */
function spread(bits: v128): v128 {
  const table = i8x16(
    0x00,
    0x01,
    0x04,
    0x05,
    0x10,
    0x11,
    0x14,
    0x15,
    0x40,
    0x41,
    0x44,
    0x45,
    0x50,
    0x51,
    0x54,
    0x55,
  );
  return i8x16.swizzle(table, v128.and(bits, i8x16.splat(0xf)));
}

/** Each bit becomes the parity of itself and all below it. */
function runningParity(bits: v128): v128 {
  bits = v128.xor(bits, i32x4.shl(bits, 1));
  bits = v128.xor(bits, i32x4.shl(bits, 2));
  bits = v128.xor(bits, i32x4.shl(bits, 4));
  bits = v128.xor(bits, i32x4.shl(bits, 8));
  return v128.xor(bits, i32x4.shl(bits, 16));
}

/**
 * Writes 16 bytes a frame, two frames at a time, so perhaps one more than asked. `framing` has a word for each
 * subframe of a block and one frame more: its preamble's cells in the second byte, and its channel-status bit.
 */
export function encode(
  to: usize,
  from: usize,
  fromStride: usize,
  frames: i32,
  framing: usize,
  index: i32,
): void {
  for (; frames > 0; frames -= 2, to += 32, from += 2 * fromStride) {
    const around = v128.load(framing + (index << 3));
    const samples = v128.load64_lane(from + fromStride, v128.load64_zero(from), 1);
    const words = v128.bitselect(i32x4.shr_u(samples, 4), around, i32x4.splat(0x0ffffff0));
    // Each 0 leaves the line inverted, and even parity ends every subframe low.
    const zeros = v128.andnot(i32x4.splat(~0xf), words);
    const seconds = v128.and(inline.always(runningParity(zeros)), i32x4.splat(0x7fffffff));
    const firsts = v128.not(i32x4.shl(seconds, 1));
    const lowNibbles = v128.or(inline.always(spread(firsts)), i32x4.shl(inline.always(spread(seconds)), 1));
    const high = v128.or(
      inline.always(spread(i32x4.shr_u(firsts, 4))),
      i32x4.shl(inline.always(spread(i32x4.shr_u(seconds, 4))), 1),
    );
    const low = v128.bitselect(i32x4.shr_u(around, 8), lowNibbles, i32x4.splat(0xff));
    v128.store(to, i8x16.shuffle(low, high, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
    v128.store(
      to,
      i8x16.shuffle(low, high, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
      16,
    );
    index += index < BLOCK_FRAMES - 2 ? 2 : 2 - BLOCK_FRAMES;
  }
}

/** The level changes in the 128 cells from any position: bit n is between cells n and n + 1 of a subframe. */
function changesAt(state: usize, position: i32): v128 {
  const address = state + (position >> 3);
  const shift = position & 7;
  const cells = v128.or(
    i64x2.shr_u(v128.load(address, CELLS), shift),
    i64x2.shl(v128.load(address, CELLS + 1), 8 - shift),
  );
  return v128.xor(cells, i64x2.shr_u(cells, 1));
}

/** The even bits of each 16, gathered in their low byte. */
function evenBitsOfEach(bits: v128): v128 {
  bits = v128.and(bits, i16x8.splat(0x5555));
  bits = v128.and(v128.or(bits, i16x8.shr_u(bits, 1)), i16x8.splat(0x3333));
  bits = v128.and(v128.or(bits, i16x8.shr_u(bits, 2)), i16x8.splat(0x0f0f));
  return v128.and(v128.or(bits, i16x8.shr_u(bits, 4)), i16x8.splat(0x00ff));
}

/** The fast path: two sound frames from within a block. Returns false, and takes nothing, for anything else. */
function takeTwoFrames(state: usize, position: i32, words: usize, to: usize): bool {
  const first = inline.always(changesAt(state, position));
  const second = inline.always(changesAt(state, position + 128));
  const slots = i8x16.narrow_i16x8_u(
    inline.always(evenBitsOfEach(first)),
    inline.always(evenBitsOfEach(second)),
  );
  const payloads = v128.and(slots, i32x4.splat(~0xf));
  const preambles = v128.and(i32x4.shuffle(first, second, 0, 2, 4, 6), i32x4.splat(0x7f));
  const badParity = v128.and(inline.always(runningParity(payloads)), i32x4.splat(1 << 31));
  const expected = i32x4(PREAMBLE_X, PREAMBLE_Y, PREAMBLE_X, PREAMBLE_Y);
  if (v128.any_true(v128.xor(v128.or(preambles, badParity), expected))) return false;
  v128.store(words, v128.or(payloads, i32x4(TAG_X, TAG_Y, TAG_X, TAG_Y)));
  v128.store(to, i32x4.shl(payloads, 4));
  store<u64>(state, load<u64>(to, 8), LEFT);
  inline.always(collectStatus(state, load<u32>(words)));
  inline.always(collectStatus(state, load<u32>(words, 8)));
  return true;
}

function evenBits(bits: u64): u32 {
  bits &= 0x5555555555555555;
  bits = (bits | (bits >> 1)) & 0x3333333333333333;
  bits = (bits | (bits >> 2)) & 0x0f0f0f0f0f0f0f0f;
  bits = (bits | (bits >> 4)) & 0x00ff00ff00ff00ff;
  bits |= bits >> 8;
  return (u32(bits) & 0xffff) | (u32(bits >> 32) << 16);
}

function collectStatus(state: usize, word: u32): void {
  const isFirst = (word & 0xf) == TAG_Z;
  const index = isFirst ? 0 : load<i32>(state, STATUS_BITS);
  if (index == 0 && !isFirst) return;
  const byte = state + STATUS_SO_FAR + (index >> 3);
  store<u8>(byte, (u32(load<u8>(byte)) >> 1) | ((word >> 23) & 0x80));
  store<i32>(state, index + 1 == BLOCK_FRAMES ? 0 : index + 1, STATUS_BITS);
  if (index + 1 < BLOCK_FRAMES) return;
  memory.copy(state + STATUS, state + STATUS_SO_FAR, STATUS_BYTES);
  store<i32>(state, 1, HAS_STATUS);
}

/** Writes the tagged words of good parity to `words` and the frames they make to `to`. Returns the frames. */
export function decode(
  state: usize,
  line: usize,
  cellCount: i32,
  words: usize,
  to: usize,
  conceal: bool,
): i32 {
  const last = append(state, line, cellCount) - 64;
  let position = load<i32>(state, POSITION);
  let locked = load<i32>(state, LOCKED) != 0;
  let count = 0;
  let frames = 0;
  v128.store(state, i32x4.splat(0), WORDS);
  while (position <= last) {
    const isSteady = locked && position + 192 <= last && load<u32>(state, LAST_TAG) == TAG_Y;
    if (isSteady && inline.always(takeTwoFrames(state, position, words + (count << 2), to + (frames << 3)))) {
      position += 256;
      count += 4;
      frames += 2;
      continue;
    }
    const cells = inline.always(cellsAt(state, position));
    const changes = cells ^ (cells >> 1);
    const preamble = u32(changes) & 0x7f;
    const tag = select<u32>(
      TAG_Y,
      select<u32>(TAG_X, select<u32>(TAG_Z, 0, preamble == PREAMBLE_Z), preamble == PREAMBLE_X),
      preamble == PREAMBLE_Y,
    );
    // Noise can look like a preamble, so finding lock takes a whole subframe of clean code.
    if (tag == 0 || (!locked && (changes & SLOT_STARTS) != SLOT_STARTS)) {
      if (locked) store<i32>(state, load<i32>(state, LOCK_LOSSES) + 1, LOCK_LOSSES);
      store<i32>(state, 0, STATUS_BITS);
      locked = false;
      position++;
      continue;
    }
    locked = true;
    position += 64;
    const payload = inline.always(evenBits(changes)) & ~0xf;
    if (popcnt(payload) & 1) {
      store<i32>(state, load<i32>(state, ERRORS) + 1, ERRORS);
      store<i32>(state, 0, STATUS_BITS);
      continue;
    }
    store<u32>(words + (count++ << 2), payload | tag);
    const lastTag = load<u32>(state, LAST_TAG);
    if (tag == TAG_Y) {
      if (lastTag == 0) continue;
      store<u32>(state, payload << 4, RIGHT);
      store<u32>(to + (frames << 3), load<u32>(state, LEFT));
      store<u32>(to + (frames++ << 3), payload << 4, 4);
    } else {
      if (conceal && lastTag != 0 && lastTag != TAG_Y)
        store<u64>(to + (frames++ << 3), load<u64>(state, LEFT));
      store<u32>(state, payload << 4, LEFT);
      inline.always(collectStatus(state, payload | tag));
    }
    store<u32>(state, tag, LAST_TAG);
  }
  store<i32>(state, position, POSITION);
  store<i32>(state, i32(locked), LOCKED);
  store<i32>(state, count, WORDS);
  return frames;
}
