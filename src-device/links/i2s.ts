import type { Board } from '../boards/board';

export type I2sFormat = Board['i2sFormat'];
/** The bit of each line in a logic sample. */
export const I2sLine = { bclk: 0, lrclk: 1, data: 2 } as const;

/** What the bit clock's port is given for each divide of the master clock, sent from bit 0 (guide 3.6.1). */
const BIT_CLOCK_PATTERNS: Record<number, number> = {
  2: 0xaaaaaaaa,
  4: 0xcccccccc,
  8: 0xf0f0f0f0,
  16: 0xff00ff00,
};
/** The word clock during the left sample, sent from bit 0. In I2S it changes one bit before the data. */
const LEFT_WORD_CLOCK = { i2s: 0x80000000, 'left-justified': 0xffffffff };

/** Turns stereo frames into the three lines, with one logic sample for each tick of the master clock. */
export class I2sSerialiser {
  readonly samplesPerBit: number;
  private readonly bitClock: number;

  constructor(
    private readonly format: I2sFormat,
    divide: number,
  ) {
    // Undivided, the port passes the master clock on, and it takes two samples to see both its halves.
    this.samplesPerBit = divide in BIT_CLOCK_PATTERNS ? divide : 2;
    this.bitClock = BIT_CLOCK_PATTERNS[this.samplesPerBit];
  }

  /** Writes one frame at `at`, and returns where the next goes. */
  write(target: Uint8Array, at: number, left: number, right: number): number {
    const wordClock = LEFT_WORD_CLOCK[this.format];
    return this.writeWord(target, this.writeWord(target, at, left, wordClock), right, ~wordClock);
  }

  private writeWord(target: Uint8Array, at: number, sample: number, wordClock: number): number {
    for (let bit = 0; bit < 32; bit++) {
      const levels =
        (((wordClock >> bit) & 1) << I2sLine.lrclk) | (((sample >> (31 - bit)) & 1) << I2sLine.data);
      for (let tick = 0; tick < this.samplesPerBit; tick++) {
        target[at++] = levels | (((this.bitClock >> tick) & 1) << I2sLine.bclk);
      }
    }
    return at;
  }
}
