// S/PDIF (IEC 60958): subframes of 32 slots, two biphase-mark cells a slot, the earliest cell in bit 0.
import { append, cellsAt, ERRORS, LOCK_LOSSES, LOCKED, OWN, POSITION, WORDS } from './links/window';

// Preambles as they follow a low line.
const PREAMBLE_Z: u32 = 0x17;
const PREAMBLE_X: u32 = 0x47;
const PREAMBLE_Y: u32 = 0x27;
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

/** A byte's 16 cells, going on from the last cell of `before`. */
function follow(table: usize, byte: u32, before: u32): u32 {
  return u32(load<u16>(table + (byte << 1))) ^ ((0 - (before >> 15)) & 0xffff);
}

function sendSubframe(to: usize, table: usize, preamble: u32, sample: u32, statusBit: u32): void {
  let word = ((sample >> 8) << 4) | ((statusBit & 1) << 30);
  word |= popcnt(word) << 31;
  // Even parity brings the line back to low, so every subframe starts from there.
  const first = follow(table, word & 0xff, 0);
  const second = follow(table, (word >> 8) & 0xff, first);
  const third = follow(table, (word >> 16) & 0xff, second);
  const fourth = follow(table, word >> 24, third);
  store<u32>(to, preamble | (first & 0xff00) | (second << 16));
  store<u32>(to, third | (fourth << 16), 4);
}

/** Writes 16 bytes a frame. `status` holds the left and the right block. Returns the next frame's index. */
export function encode(
  to: usize,
  from: usize,
  fromStride: usize,
  frames: i32,
  table: usize,
  status: usize,
  index: i32,
): i32 {
  for (; frames > 0; frames--, to += 16, from += fromStride) {
    const statusByte = status + (index >> 3);
    const left = u32(load<u8>(statusByte)) >> (index & 7);
    const right = u32(load<u8>(statusByte, STATUS_BYTES)) >> (index & 7);
    inline.always(sendSubframe(to, table, index == 0 ? PREAMBLE_Z : PREAMBLE_X, load<u32>(from), left));
    inline.always(sendSubframe(to + 8, table, PREAMBLE_Y, load<u32>(from, 4), right));
    if (++index == BLOCK_FRAMES) index = 0;
  }
  return index;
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
export function decode(state: usize, line: usize, bytes: i32, words: usize, to: usize, conceal: bool): i32 {
  const last = append(state, line, bytes) - 64;
  let position = load<i32>(state, POSITION);
  let locked = load<i32>(state, LOCKED) != 0;
  let count = 0;
  let frames = 0;
  v128.store(state, i32x4.splat(0), WORDS);
  while (position <= last) {
    const cells = inline.always(cellsAt(state, position));
    const changes = cells ^ (cells >> 1);
    const preamble = (u32(cells) ^ ((u32(cells) & 1) - 1)) & 0xff;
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
