// ADAT: frames of 256 NRZI cells, the earliest in bit 0. A header of 16 bits, then eight slots of 30.
// `slots` holds each slot's byte offset in a group of eight samples, which is all that S/MUX changes.
import { append, cellsAt, ERRORS, LOCK_LOSSES, LOCKED, OWN, POSITION, WORDS } from './links/window';

/** Ten 0s and a 1. */
const SYNC: u64 = 1 << 10;
/** The first of them depends on the cell before the frame, and the other nine are enough. */
const SYNC_MASK: u64 = 0x7fe;
/** Every fifth bit, from bit 0. */
const FIFTHS: u64 = 0x1084210842108421;
const USER_BITS = OWN;

function slotBits(table: usize, from: usize, slots: usize, slot: i32): u64 {
  const sample = from + load<u8>(slots + slot);
  const high = u32(load<u16>(table + (usize(load<u8>(sample, 3)) << 1)));
  const middle = u32(load<u16>(table + (usize(load<u8>(sample, 2)) << 1)));
  const low = u32(load<u16>(table + (usize(load<u8>(sample, 1)) << 1)));
  return u64(high | (middle << 10) | (low << 20));
}

/** NRZI. `level` and the result are the line's level before and after, in all 64 bits. */
function send(to: usize, bits: u64, level: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  bits ^= (bits << 32) ^ level;
  store<u64>(to, bits);
  return u64(i64(bits) >> 63);
}

/** Writes 32 bytes a frame. `table` gives a byte's ten bits. Returns the line's last level. */
export function encode(
  to: usize,
  from: usize,
  frames: i32,
  table: usize,
  slots: usize,
  userBits: i32,
  lastLevel: i32,
): i32 {
  const header = SYNC | (u64(load<u16>(table + (userBits << 5)) & 0x1f) << 11);
  let level = u64(-i64(lastLevel));
  for (; frames > 0; frames--, to += 32, from += 32) {
    const second = inline.always(slotBits(table, from, slots, 1));
    level = inline.always(send(to, header | (slotBits(table, from, slots, 0) << 16) | (second << 46), level));
    const fourth = inline.always(slotBits(table, from, slots, 3));
    level = inline.always(
      send(to + 8, (second >> 18) | (slotBits(table, from, slots, 2) << 12) | (fourth << 42), level),
    );
    const sixth = inline.always(slotBits(table, from, slots, 5));
    level = inline.always(
      send(to + 16, (fourth >> 22) | (slotBits(table, from, slots, 4) << 8) | (sixth << 38), level),
    );
    const last = inline.always(
      (slotBits(table, from, slots, 6) << 4) | (slotBits(table, from, slots, 7) << 34),
    );
    level = inline.always(send(to + 24, (sixth >> 26) | last, level));
  }
  return i32(level & 1);
}

function storeSlot(table: usize, to: usize, slots: usize, slot: i32, bits: u64): void {
  const high = u32(load<u8>(table + (u32(bits) & 0x1ff)));
  const middle = u32(load<u8>(table + ((u32(bits) >> 10) & 0x1ff)));
  const low = u32(load<u8>(table + ((u32(bits) >> 20) & 0x1ff)));
  store<u32>(to + load<u8>(slots + slot), (high << 24) | (middle << 16) | (low << 8));
}

/** Writes eight samples a frame. `table` gives the byte in nine bits. Returns the frames. */
export function decode(
  state: usize,
  line: usize,
  cellCount: i32,
  table: usize,
  slots: usize,
  to: usize,
): i32 {
  const last = append(state, line, cellCount) - 256;
  let position = load<i32>(state, POSITION);
  let locked = load<i32>(state, LOCKED) != 0;
  let frames = 0;
  v128.store(state, i32x4.splat(0), WORDS);
  while (position <= last) {
    const cells0 = inline.always(cellsAt(state, position));
    const bits0 = cells0 ^ (cells0 << 1);
    if ((bits0 & SYNC_MASK) != SYNC) {
      if (locked) store<i32>(state, load<i32>(state, LOCK_LOSSES) + 1, LOCK_LOSSES);
      locked = false;
      position++;
      continue;
    }
    const cells1 = inline.always(cellsAt(state, position + 64));
    const cells2 = inline.always(cellsAt(state, position + 128));
    const cells3 = inline.always(cellsAt(state, position + 192));
    const bits1 = cells1 ^ ((cells1 << 1) | (cells0 >> 63));
    const bits2 = cells2 ^ ((cells2 << 1) | (cells1 >> 63));
    const bits3 = cells3 ^ ((cells3 << 1) | (cells2 >> 63));
    // From bit 10 on, every fifth is a 1. There is no parity, so other damage goes unseen.
    const missing =
      (~bits0 & (FIFTHS << 10)) |
      (~bits1 & (FIFTHS << 1)) |
      (~bits2 & (FIFTHS << 2)) |
      (~bits3 & (FIFTHS << 3));
    if (missing != 0) {
      if (!locked) {
        position++;
        continue;
      }
      store<i32>(state, load<i32>(state, ERRORS) + 1, ERRORS);
    }
    locked = true;
    position += 256;
    store<i32>(state, load<u8>(table + (u32(bits0 >> 11) & 0xf)) >> 4, USER_BITS);
    inline.always(storeSlot(table, to, slots, 0, bits0 >> 16));
    inline.always(storeSlot(table, to, slots, 1, (bits0 >> 46) | (bits1 << 18)));
    inline.always(storeSlot(table, to, slots, 2, bits1 >> 12));
    inline.always(storeSlot(table, to, slots, 3, (bits1 >> 42) | (bits2 << 22)));
    inline.always(storeSlot(table, to, slots, 4, bits2 >> 8));
    inline.always(storeSlot(table, to, slots, 5, (bits2 >> 38) | (bits3 << 26)));
    inline.always(storeSlot(table, to, slots, 6, bits3 >> 4));
    inline.always(storeSlot(table, to, slots, 7, bits3 >> 34));
    to += 32;
    frames++;
  }
  store<i32>(state, position, POSITION);
  store<i32>(state, i32(locked), LOCKED);
  // clockGen counts two for each frame, so that ADAT looks like S/PDIF to it.
  store<i32>(state, frames << 1, WORDS);
  return frames;
}
