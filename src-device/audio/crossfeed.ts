import type { Effect } from './dsp-insert';

const CORNER_HZ = 700;
/** The share of each side's bass that moves to the other, which then hears it 6 dB down. */
const SHARE = 1 / 3;

const saturate = (sample: number): number =>
  Math.max(-0x8000_0000, Math.min(0x7fff_ffff, Math.round(sample)));

/** Headphone crossfeed on outputs 1 and 2. What is in the centre passes unchanged. */
export class Crossfeed implements Effect {
  private coefficient = 0;
  private bassDifference = 0;

  restart(rateHz: number): void {
    this.coefficient = 1 - Math.exp((-2 * Math.PI * CORNER_HZ) / rateHz);
    this.bassDifference = 0;
  }

  process(samples: Int32Array, at: number, channels: number, depth: number): void {
    if (channels < 2) return;
    this.bassDifference += this.coefficient * (samples[at] - samples[at + 1] - this.bassDifference);
    // Decaying through silence, it would turn denormal and slow.
    if (Math.abs(this.bassDifference) < 1e-6) this.bassDifference = 0;
    const moved = depth * SHARE * this.bassDifference;
    samples[at] = saturate(samples[at] - moved);
    samples[at + 1] = saturate(samples[at + 1] + moved);
  }
}
