import type { UsbLayout } from '../boards/usb-layout';
import { FEEDBACK_FRACTION_BITS } from '../protocol/audio-class';
import type { Generation } from '../protocol/xmos';

const WINDOW_SOFS = 128;

/** Measures the sample rate in the host's time, by counting master-clock ticks between SOFs (design guide 3.4.4). */
export class FeedbackMeter {
  /** Samples per packet in fixed point; 0 until the first measurement. */
  value = 0;
  readonly fractionBits: number;
  /** The low bits that the firmware leaves zero. */
  private readonly step: number;
  private readonly windowMicroframes: number;
  private ticksPerSample = 1;
  private microframes = 0;
  private ticks = 0;
  private remainder = 0;

  constructor({ speed, microframesPerPacket }: UsbLayout, generation: Generation) {
    this.fractionBits = FEEDBACK_FRACTION_BITS[speed];
    this.step = 2 ** (speed === 'high' ? 3 : generation === 'current' ? 4 : 5);
    this.windowMicroframes = WINDOW_SOFS * microframesPerPacket;
  }

  restart(ticksPerSample: number): void {
    this.ticksPerSample = ticksPerSample;
    this.value = this.microframes = this.ticks = this.remainder = 0;
  }

  count(masterTicks: number): void {
    this.ticks += masterTicks;
    if (++this.microframes < this.windowMicroframes) return;
    // What rounding drops is carried into the next window, or the host would drift away.
    const total = this.ticks * 2 ** this.fractionBits + this.remainder;
    const unit = WINDOW_SOFS * this.ticksPerSample * this.step;
    this.value = (Math.floor(total / unit) * this.step) | 0;
    this.remainder = total % unit;
    this.microframes = this.ticks = 0;
  }
}
