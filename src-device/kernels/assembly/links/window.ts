// A receiver's view of its line: the cells it has not used yet, followed by those that have just arrived.
// The layout is that of `links/line-receiver.ts`.

export const POSITION = 0;
export const FILLED_BYTES = 4;
export const LOCKED = 8;
/** What the last call counted. */
export const WORDS = 12;
export const ERRORS = 16;
export const LOCK_LOSSES = 20;
/** Where a line code's own state starts. */
export const OWN = 32;
export const CELLS = 128;

function copyUp(to: usize, from: usize, bytes: i32): void {
  for (let at = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Drops the used bytes and adds new ones. Returns the number of cells now held. */
export function append(state: usize, line: usize, cells: i32): i32 {
  const bytes = (cells + 7) >> 3;
  const position = load<i32>(state, POSITION);
  const kept = load<i32>(state, FILLED_BYTES) - (position >> 3);
  copyUp(state + CELLS, state + CELLS + (position >> 3), kept);
  copyUp(state + CELLS + kept, line, bytes);
  store<i32>(state, position & 7, POSITION);
  store<i32>(state, kept + bytes, FILLED_BYTES);
  return (kept << 3) + cells;
}

/** The 64 cells from any position, the earliest in bit 0. */
export function cellsAt(state: usize, position: i32): u64 {
  const address = state + (position >> 3);
  const shift = u64(position & 7);
  const cells = load<u64>(address, CELLS);
  return shift == 0 ? cells : (cells >> shift) | (u64(load<u8>(address, CELLS + 8)) << (64 - shift));
}
