// The loop's natural frequency, in radians a second.
const WIDEST = 2 * Math.PI * 8;
const SETTLED = 2 * Math.PI * 0.5;
const NARROWEST = 2 * Math.PI * 0.1;
/** It narrows as this number over the time since lock, which is how a least-squares fit of the rate does. */
const NARROWING = 2.5;
/** An error beyond this means that a clock has moved, and the loop widens with this time constant. */
const WIDEN_ABOVE_SECONDS = 10e-6;
const WIDENING_SECONDS = 0.005;
const DAMPING = 0.85;
/** Two poles this far above the loop keep the timestamps' 10 ns steps out of the audio. */
const SMOOTHING = 10;

/** Steers the ratio so that the delay through the chain stays the same: a PI loop of changing bandwidth. */
export class Servo {
  /** How much faster than nominal the converter should take its input. */
  offsetPpm = 0;
  private natural = WIDEST;
  private integralPpm = 0;
  private roughError = 0;
  private smoothError = 0;

  get bandwidthHz(): number {
    return this.natural / (2 * Math.PI);
  }

  get settled(): boolean {
    return this.natural <= SETTLED;
  }

  get narrowest(): boolean {
    return this.natural <= NARROWEST;
  }

  start(offsetPpm: number): void {
    this.offsetPpm = this.integralPpm = offsetPpm;
    this.natural = WIDEST;
    this.roughError = this.smoothError = 0;
  }

  /** `errorSeconds` is how much longer the delay is than it should be; `seconds` have passed. */
  update(errorSeconds: number, seconds: number): void {
    const { natural } = this;
    const share = SMOOTHING * natural * seconds;
    this.roughError += (errorSeconds - this.roughError) * share;
    this.smoothError += (this.roughError - this.smoothError) * share;
    this.integralPpm += 1e6 * natural * natural * this.smoothError * seconds;
    this.offsetPpm = this.integralPpm + 1e6 * 2 * DAMPING * natural * this.smoothError;
    if (Math.abs(errorSeconds) > WIDEN_ABOVE_SECONDS) {
      this.natural = Math.min(WIDEST, natural * (1 + seconds / WIDENING_SECONDS));
    } else if (!this.narrowest) {
      this.natural = natural - (natural * natural * seconds) / NARROWING;
    }
  }
}
