export const HISTORY_STEP_SECONDS = 0.1;
const POINTS = 600;

/** The last minute of the servo's work. NaN stands for a step in which it was not locked. */
export class ServoHistory {
  /** Steps so far. */
  steps = 0;
  private readonly ratioErrors = new Float64Array(POINTS);
  private readonly levels = new Float64Array(POINTS);
  private seconds = 0;
  private readings = 0;
  private delaySum = 0;
  private levelSum = 0;
  private lastDelay = NaN;

  /** Both are NaN while unlocked. */
  note(seconds: number, delaySeconds: number, levelFrames: number): void {
    this.seconds += seconds;
    this.readings++;
    this.delaySum += delaySeconds;
    this.levelSum += levelFrames;
    if (this.seconds < HISTORY_STEP_SECONDS) return;
    const delay = this.delaySum / this.readings;
    // A ratio that is off by 1 ppm moves the delay by 1 µs a second, so the timestamps measure it.
    this.ratioErrors[this.steps % POINTS] = (1e6 * (this.lastDelay - delay)) / HISTORY_STEP_SECONDS;
    this.levels[this.steps++ % POINTS] = this.levelSum / this.readings;
    this.lastDelay = delay;
    this.seconds -= HISTORY_STEP_SECONDS;
    this.readings = this.delaySum = this.levelSum = 0;
  }

  /** The ratio in use against the clocks' true one. Oldest first; not for the audio path. */
  ratioErrorsPpm(): number[] {
    return this.inOrder(this.ratioErrors);
  }

  /** Against half full. */
  fifoLevelsFrames(): number[] {
    return this.inOrder(this.levels);
  }

  private inOrder(ring: Float64Array): number[] {
    const length = Math.min(this.steps, POINTS);
    return Array.from({ length }, (_, index) => ring[(this.steps - length + index) % POINTS]);
  }
}
