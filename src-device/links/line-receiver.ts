import type { Block } from '../audio-io';
import type { Heap } from '../kernels/heap';
import { MAX_LINE_BYTES, type Line } from './line';

// The kernels' state, in words: see `kernels/assembly/links/window.ts`.
const POSITION = 0;
const FILLED_BYTES = 1;
const LOCKED = 2;
const WORDS = 3;
const ERRORS = 4;
const LOCK_LOSSES = 5;
export const OWN_STATE = 8;
/** The state itself, and the cells that a receiver may hold over. */
const STATE_BYTES = 128 + 64;

/** What the S/PDIF and ADAT receivers share: lock at any offset and polarity, timing and error counts. */
export abstract class LineReceiver {
  /** The frames of the last `receive`. */
  abstract readonly block: Block;
  frames = 0;
  /** The frames of audio in one frame of the line: more than 1 only with S/MUX. */
  slotsPerChannel = 1;
  /** The words of the last `receive`: S/PDIF's good subframes, or two for each ADAT frame. */
  words = 0;
  /** The length of a word, and how long before the end of the microframe the last one ended. */
  wordTicks = 0;
  lagTicks = 0;
  /** Subframes of bad parity, or ADAT frames with a broken code. */
  errors = 0;
  lockLosses = 0;
  hasSignal = false;
  protected readonly state: Int32Array;
  protected readonly stateAddress: number;

  constructor(
    heap: Heap,
    private readonly cellsPerWord: number,
  ) {
    this.state = heap.int32((STATE_BYTES + MAX_LINE_BYTES) / 4);
    this.stateAddress = this.state.byteOffset;
  }

  get locked(): boolean {
    return this.state[LOCKED] !== 0;
  }

  /** Takes the next stretch of the line, or null if there is no signal. */
  receive(line: Line | null): void {
    if (!line) {
      if (this.hasSignal) this.loseSignal();
      return;
    }
    const { state } = this;
    this.hasSignal = true;
    this.frames = this.decode(line);
    this.words = state[WORDS];
    this.errors += state[ERRORS];
    this.lockLosses += state[LOCK_LOSSES];
    this.wordTicks = line.cellTicks * this.cellsPerWord;
    this.lagTicks = line.lagTicks + (state[FILLED_BYTES] * 8 - state[POSITION]) * line.cellTicks;
  }

  /** Runs the kernel, and returns the frames now in `block`. */
  protected abstract decode(line: Line): number;

  private loseSignal(): void {
    if (this.locked) this.lockLosses++;
    this.state.fill(0);
    this.hasSignal = false;
    this.frames = this.words = 0;
  }
}
