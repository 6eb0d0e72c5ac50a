import { MAX_OFFSET_PPM, REFERENCE_CLOCK_HZ } from '../../../src-device/time';

const MAX_WANDER_PPM = 1000;

/** A source's own crystal, as a phase accumulator that counts its frames against the board's. */
export class SourceClock {
  rateHz = 48_000;
  /** The length of a frame, and how long ago the last one ended, in reference ticks. */
  frameTicks = 0;
  lagTicks = 0;
  private offsetPpm = 0;
  private driftPpmPerTick = 0;
  private wanderPpm = 0;
  private phase = 0;

  get ppm(): number {
    return Math.max(-MAX_OFFSET_PPM, Math.min(MAX_OFFSET_PPM, this.offsetPpm + this.wanderPpm));
  }

  set(ppm: number, driftPpmPerSecond: number): void {
    if (ppm !== this.offsetPpm || driftPpmPerSecond === 0) this.wanderPpm = 0;
    this.offsetPpm = ppm;
    this.driftPpmPerTick = ((this.driftPpmPerTick < 0 ? -1 : 1) * driftPpmPerSecond) / REFERENCE_CLOCK_HZ;
  }

  /** Returns the frames that ended in this time. */
  advance(referenceTicks: number): number {
    this.wanderPpm += this.driftPpmPerTick * referenceTicks;
    const outward = this.wanderPpm * this.driftPpmPerTick > 0;
    if (outward && Math.abs(this.wanderPpm) >= MAX_WANDER_PPM) this.driftPpmPerTick *= -1;
    const actualHz = this.rateHz * (1 + this.ppm / 1e6);
    const phase = this.phase + (referenceTicks * actualHz) / REFERENCE_CLOCK_HZ;
    const frames = Math.floor(phase);
    this.phase = phase - frames;
    this.frameTicks = REFERENCE_CLOCK_HZ / actualHz;
    this.lagTicks = this.phase * this.frameTicks;
    return frames;
  }
}
