import { SPDIF_RATES_HZ } from '../links/spdif';
import { REFERENCE_CLOCK_HZ } from '../time';

/** With 10 ns timestamps, 20 ms measures a rate to 0.5 ppm. */
const WINDOW_TICKS = REFERENCE_CLOCK_HZ / 50;
const TOLERANCE_PPM = 1000;
const MEASURING_ERROR_PPM = 1;
/** A rate that was found is kept this much further out, so a source at the limit does not stutter. */
const HYSTERESIS_PPM = 50;
/** Frames that come within this of when they were due belong to the same stream. */
const MAX_SURPRISE_FRAMES = 0.25;
/** After a bit error, a receiver holds frames up or loses them. This much is ridden out, for so many counts. */
const MAX_LOST_FRAMES = 8;
export const MAX_DOUBTS = 3;
const WHOLE_FRAMES_TOLERANCE = 0.1;
/** Every rate has frames in each microframe; this is two of them. */
const MAX_SILENCE_TICKS = 25_000;

/** Finds an input's nominal rate from counts and timestamps. Any change goes through invalid. */
export class RateDetector {
  /** 0 while invalid. */
  rateHz = 0;
  /** Over the last window, by the board's crystal; 0 without an unbroken signal. */
  measuredHz = 0;
  /** The timer at the last frame. */
  timestamp = 0;
  private windowFrames = 0;
  /** Negative until a frame has started the window. */
  private windowTicks = -1;
  private ticksPerFrame = 0;
  private doubts = 0;
  private overdueFrames = 0;

  /** Frames are overdue, and it is too soon to say whether they are held up, lost, or of a lower rate. */
  get inDoubt(): boolean {
    return this.doubts > 0;
  }

  /** The last of these frames ended at `timestamp`. Returns how many frames have turned out to be lost. */
  count(frames: number, timestamp: number): number {
    const ticks = (timestamp - this.timestamp) | 0;
    const overdue = this.ticksPerFrame === 0 ? 0 : ticks / this.ticksPerFrame - frames;
    const lost = Math.round(this.overdueFrames);
    if (Math.abs(overdue) <= MAX_SURPRISE_FRAMES) {
      this.measure(frames, timestamp);
    } else if (
      this.inDoubt &&
      Math.abs(overdue - lost) + Math.abs(this.overdueFrames - lost) < WHOLE_FRAMES_TOLERANCE
    ) {
      // At another rate the shortfall would have grown.
      this.measure(frames + lost, timestamp);
      return lost;
    } else if (overdue > 0 && overdue < MAX_LOST_FRAMES + 0.5 && this.doubts < MAX_DOUBTS) {
      this.doubts++;
      this.overdueFrames = overdue;
      this.advance(frames, Math.round(frames * this.ticksPerFrame));
    } else {
      this.reset();
      this.measure(frames, timestamp);
    }
    return 0;
  }

  /** Notices a signal that has stopped. */
  watch(now: number): void {
    if (this.windowTicks >= 0 && ((now - this.timestamp) | 0) > MAX_SILENCE_TICKS) this.reset();
  }

  reset(): void {
    this.rateHz = this.measuredHz = this.ticksPerFrame = this.doubts = 0;
    this.windowTicks = -1;
  }

  private advance(frames: number, ticks: number): void {
    this.timestamp = (this.timestamp + ticks) | 0;
    this.windowFrames += frames;
    this.windowTicks += ticks;
  }

  private measure(frames: number, timestamp: number): void {
    if (this.windowTicks < 0) {
      this.timestamp = timestamp;
      this.windowFrames = this.windowTicks = 0;
      return;
    }
    const ticks = (timestamp - this.timestamp) | 0;
    this.doubts = 0;
    this.ticksPerFrame = ticks / frames;
    this.advance(frames, ticks);
    if (this.windowTicks < WINDOW_TICKS) return;
    this.measuredHz = (this.windowFrames * REFERENCE_CLOCK_HZ) / this.windowTicks;
    this.windowFrames = this.windowTicks = 0;
    this.rateHz = this.nominalRateHz();
  }

  private nominalRateHz(): number {
    const valid = this.rateHz > 0;
    const limitPpm = TOLERANCE_PPM + (valid ? HYSTERESIS_PPM : MEASURING_ERROR_PPM);
    for (let index = 0; index < SPDIF_RATES_HZ.length; index++) {
      const rateHz = SPDIF_RATES_HZ[index];
      if (Math.abs(this.measuredHz / rateHz - 1) * 1e6 > limitPpm) continue;
      return valid && rateHz !== this.rateHz ? 0 : rateHz;
    }
    return 0;
  }
}
