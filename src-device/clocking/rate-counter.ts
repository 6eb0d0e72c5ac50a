import type { LineReceiver } from '../links/line-receiver';
import { REFERENCE_CLOCK_HZ } from '../time';

/** clockGen works in periods of 1/600 s: half a cycle of the PLL's reference. */
export const PERIODS_PER_SECOND = 600;
export const PERIOD_TICKS = REFERENCE_CLOCK_HZ / PERIODS_PER_SECOND;

/** Words in a period: the least and the most that are accepted, and the nominal count. */
const WINDOWS = [
  { least: 138, most: 156, nominal: 147 },
  { least: 157, most: 169, nominal: 160 },
  { least: 285, most: 303, nominal: 294 },
  { least: 311, most: 329, nominal: 320 },
  { least: 579, most: 597, nominal: 588 },
  { least: 631, most: 649, nominal: 640 },
];
const COUNTS_UNTIL_VALID = 11;
const MAX_COUNT_SPREAD = 4;
const MEASURING_TICKS = REFERENCE_CLOCK_HZ / 10;

function nominalCountFor(count: number): number {
  for (let index = 0; index < WINDOWS.length; index++) {
    if (count >= WINDOWS[index].least && count <= WINDOWS[index].most) return WINDOWS[index].nominal;
  }
  return 0;
}

/** Finds an input's rate, and whether it is fit to be a clock, by counting its words (design guide 3.11). */
export class RateCounter {
  /** Words in a period at the rate that was found; 0 while the input is invalid. */
  nominalCount = 0;
  /** Pairs of words a second by the board's crystal, over the last tenth of a second; 0 if not known. */
  measuredHz = 0;
  private count = 0;
  private ticksIntoPeriod = 0;
  private firstCount = 0;
  private goodCounts = 0;
  private measuredWords = 0;
  /** Since the word that the measurement started from; negative until there is one. */
  private measuredTicks = -1;

  get valid(): boolean {
    return this.nominalCount > 0;
  }

  advance(referenceTicks: number, receiver: LineReceiver): void {
    this.measure(referenceTicks, receiver);
    this.count += receiver.words;
    this.ticksIntoPeriod += referenceTicks;
    if (this.ticksIntoPeriod < PERIOD_TICKS) return;
    this.ticksIntoPeriod -= PERIOD_TICKS;
    // The period ended within this microframe, so the latest words belong to the next.
    const sinceEnd = Math.ceil((this.ticksIntoPeriod - receiver.lagTicks) / receiver.wordTicks);
    const later = receiver.words === 0 ? 0 : Math.min(sinceEnd, receiver.words);
    this.examine(this.count - later);
    this.count = later;
  }

  private examine(count: number): void {
    const nominal = nominalCountFor(count);
    if (nominal === 0 || Math.abs(count - this.firstCount) > MAX_COUNT_SPREAD) {
      this.firstCount = count;
      this.goodCounts = nominal === 0 ? 0 : 1;
      this.nominalCount = 0;
    } else if (!this.valid && ++this.goodCounts >= COUNTS_UNTIL_VALID) {
      this.nominalCount = nominal;
    }
  }

  private measure(referenceTicks: number, receiver: LineReceiver): void {
    if (!receiver.hasSignal) {
      this.measuredHz = 0;
      this.measuredTicks = -1;
      return;
    }
    if (this.measuredTicks >= 0) {
      this.measuredTicks += referenceTicks;
      this.measuredWords += receiver.words;
      if (this.measuredTicks < MEASURING_TICKS) return;
      this.measuredHz =
        (this.measuredWords * REFERENCE_CLOCK_HZ) / 2 / (this.measuredTicks - receiver.lagTicks);
    }
    this.measuredTicks = receiver.lagTicks;
    this.measuredWords = 0;
  }
}
