import type { MasterClock } from './master-clock';
import { PERIOD_TICKS } from './rate-counter';

// A critically damped second-order loop, with its natural frequency near 5 Hz.
const PROPORTIONAL_GAIN = 0.1;
const INTEGRAL_GAIN = PROPORTIONAL_GAIN ** 2 / 4;
const MAX_PULL = 0.02;
const LOCKED_TICKS = 10;
const SETTLED = 1e-15;

const limit = (pull: number): number => Math.max(-MAX_PULL, Math.min(MAX_PULL, pull));

/** The clock multiplier: it steers the master clock so that each edge of the reference is 1/600 s of it. */
export class Pll {
  /** How far the master clock was behind the last edge, in reference ticks. */
  private errorTicks = 0;
  /** What the master clock has gained on the crystal since that edge. */
  private gainedTicks = 0;
  private steadyPull = 0;

  constructor(private readonly clock: MasterClock) {}

  /** Within 100 ns of the reference. */
  get locked(): boolean {
    return Math.abs(this.errorTicks) < LOCKED_TICKS;
  }

  advance(referenceTicks: number): void {
    this.gainedTicks += this.clock.pull * referenceTicks;
  }

  /** The reference jumped to a new phase `ageTicks` ago: measure from there, and do not chase the jump. */
  rephase(ageTicks: number): void {
    this.gainedTicks = this.clock.pull * ageTicks;
  }

  /** An edge came `ageTicks` ago, and `intervalTicks` after the one before. */
  edge(intervalTicks: number, ageTicks: number): void {
    const gainedSince = this.clock.pull * ageTicks;
    this.errorTicks += PERIOD_TICKS - intervalTicks - (this.gainedTicks - gainedSince);
    this.gainedTicks = gainedSince;
    const error = this.errorTicks / PERIOD_TICKS;
    this.steadyPull = limit(this.steadyPull + INTEGRAL_GAIN * error);
    // Back on the crystal, the loop comes to rest exactly.
    if (Math.abs(error) + Math.abs(this.steadyPull) < SETTLED)
      this.clock.pull = this.steadyPull = this.errorTicks = 0;
    else this.clock.pull = limit(this.steadyPull + PROPORTIONAL_GAIN * error);
  }
}
