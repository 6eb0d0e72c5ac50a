const RAMP_SECONDS = 0.004;

/** Multipliers that glide to their targets a frame at a time, so that a change does not click. */
export class GainRamp {
  private readonly targets: Int32Array;
  private readonly steps: Float64Array;
  private rampFrames = 1;
  private framesLeft = 0;

  constructor(readonly current: Int32Array) {
    this.targets = current.slice();
    this.steps = new Float64Array(current.length);
  }

  get moving(): boolean {
    return this.framesLeft > 0;
  }

  setRate(rateHz: number): void {
    this.rampFrames = Math.round(rateHz * RAMP_SECONDS);
  }

  set(index: number, multiplier: number): void {
    const { current, targets, steps } = this;
    if (targets[index] === multiplier) return;
    targets[index] = multiplier;
    this.framesLeft = this.rampFrames;
    for (let at = 0; at < current.length; at++) steps[at] = (targets[at] - current[at]) / this.rampFrames;
  }

  /** Counts back from the target, so the last step lands on it exactly. */
  step(): void {
    const { current, targets, steps } = this;
    const left = --this.framesLeft;
    for (let at = 0; at < current.length; at++) current[at] = targets[at] - steps[at] * left;
  }

  settle(): void {
    if (!this.moving) return;
    this.framesLeft = 1;
    this.step();
  }
}
