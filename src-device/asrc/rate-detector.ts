import { SAMPLE_RATES_HZ } from '../protocol/xmos';
import { REFERENCE_CLOCK_HZ } from '../time';

const INPUT_RATES_HZ = [32_000, ...SAMPLE_RATES_HZ];
/** With 10 ns timestamps, 20 ms measures a rate to 0.5 ppm. */
const WINDOW_TICKS = REFERENCE_CLOCK_HZ / 50;
export const TOLERANCE_PPM = 1000;
const MEASURING_ERROR_PPM = 1;
/** A rate that was found is kept this much further out, so a source at the limit does not stutter. */
const HYSTERESIS_PPM = 50;
/** Frames that come this far from when they were due belong to another stream. */
const MAX_SURPRISE_FRAMES = 0.25;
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

  /** The last of these frames ended at `timestamp`. */
  count(frames: number, timestamp: number): void {
    const ticks = (timestamp - this.timestamp) | 0;
    const surprise = this.ticksPerFrame === 0 ? 0 : ticks / this.ticksPerFrame - frames;
    if (Math.abs(surprise) > MAX_SURPRISE_FRAMES) this.reset();
    this.timestamp = timestamp;
    if (this.windowTicks < 0) {
      this.windowFrames = this.windowTicks = 0;
      return;
    }
    this.ticksPerFrame = ticks / frames;
    this.windowFrames += frames;
    this.windowTicks += ticks;
    if (this.windowTicks < WINDOW_TICKS) return;
    this.measuredHz = (this.windowFrames * REFERENCE_CLOCK_HZ) / this.windowTicks;
    this.windowFrames = this.windowTicks = 0;
    this.rateHz = this.nominalRateHz();
  }

  /** Notices a signal that has stopped. */
  watch(now: number): void {
    if (this.windowTicks >= 0 && ((now - this.timestamp) | 0) > MAX_SILENCE_TICKS) this.reset();
  }

  reset(): void {
    this.rateHz = this.measuredHz = this.ticksPerFrame = 0;
    this.windowTicks = -1;
  }

  private nominalRateHz(): number {
    const valid = this.rateHz > 0;
    const limitPpm = TOLERANCE_PPM + (valid ? HYSTERESIS_PPM : MEASURING_ERROR_PPM);
    for (let index = 0; index < INPUT_RATES_HZ.length; index++) {
      const rateHz = INPUT_RATES_HZ[index];
      if (Math.abs(this.measuredHz / rateHz - 1) * 1e6 > limitPpm) continue;
      return valid && rateHz !== this.rateHz ? 0 : rateHz;
    }
    return 0;
  }
}
