import type { Heap } from '../kernels/heap';
import { MAX_BLOCK_FRAMES } from '../time';

/** A microframe of ADAT at its fastest is shorter than this. */
export const MAX_LINE_BYTES = MAX_BLOCK_FRAMES * 16;

/** A stretch of a serial line: one level per cell, packed with the earliest in bit 0. */
export class Line {
  readonly cells: Uint8Array;
  readonly address: number;
  /** A multiple of 8, unless the line ends here. */
  cellCount = 0;
  /** The length of a cell, in reference ticks. */
  cellTicks = 0;
  /** How long before the end of the microframe the last cell ended, in reference ticks. */
  lagTicks = 0;

  constructor(heap: Heap) {
    this.cells = heap.uint8(MAX_LINE_BYTES);
    this.address = this.cells.byteOffset;
  }
}

/** The bit times of a MIDI line that ended in one microframe, the earliest in bit 0. None while it idles. */
export interface MidiCells {
  levels: number;
  count: number;
}
