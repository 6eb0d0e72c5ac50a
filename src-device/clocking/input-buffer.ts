import type { Block } from '../audio-io';

/** What a receiver decoded in one microframe, with the timing that hardware would see. */
export interface ReceivedFrames {
  /** Interleaved and left-aligned, in the heap. After S/MUX, ADAT has 4 or 2 channels and more frames. */
  readonly block: Block;
  /** 0 to `MAX_BLOCK_FRAMES`. */
  readonly frames: number;
  /** clockGen's verdict: the input's nominal rate (after S/MUX) while it is valid, else 0. */
  readonly rateHz: number;
  /** The 100 MHz timer when the last of these frames ended. Like the next, it wraps: subtract with `| 0`. */
  readonly timestamp: number;
  /** The timer at the end of this microframe. */
  readonly now: number;
}

/** The audio driver's side. */
export interface FrameClock {
  readonly rateHz: number;
  /** The timer when the last frame that is now due ended. */
  readonly timestamp: number;
}

/** Carries one digital input from its own clock to the board's: clockGen's FIFO, or a rate converter. */
export interface InputBuffer {
  readonly underruns: number;
  readonly overruns: number;
  /** Input frames that have been written and not yet read. */
  readonly heldFrames: number;
  readonly capacityFrames: number;
  /** Called in every microframe in which the input has a signal and the driver runs, before `read`. */
  write(received: ReceivedFrames): void;
  /** Called in every microframe. Fills channels from `firstChannel` (from 0), which are silent so far. */
  read(inputs: Block, firstChannel: number, frames: number, clock: FrameClock): void;
  /** The input turned invalid, its channels changed, or the driver restarted: drop what is held. */
  reset(): void;
}
