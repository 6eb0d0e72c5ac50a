import { REFERENCE_CLOCK_HZ } from '../time';

/** The oscillator that all audio is clocked from, as a phase accumulator driven by the board's crystal. */
export class MasterClock {
  nominalHz = 0;
  /** How much faster than nominal the PLL is pulling it, as a fraction. */
  pull = 0;
  /** How far the next tick has come. */
  fraction = 0;

  /** Measured against the board's crystal. */
  get actualHz(): number {
    return this.nominalHz * (1 + this.pull);
  }

  /** Returns the whole ticks that fit in this time. */
  advance(referenceTicks: number): number {
    const phase = this.fraction + (referenceTicks * this.actualHz) / REFERENCE_CLOCK_HZ;
    const ticks = Math.floor(phase);
    this.fraction = phase - ticks;
    return ticks;
  }
}
