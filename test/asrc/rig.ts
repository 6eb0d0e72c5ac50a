// A source and a word clock of the test's own around one converted input, with timestamps as hardware has them.
import { ConvertedInput } from '../../src-device/asrc/converted-input';
import { Heap } from '../../src-device/kernels/heap';
import { AMPLITUDE, bandLevelDb } from './quality';

export interface RigOptions {
  fromHz: number;
  toHz: number;
  ppm?: number;
  toneHz?: number;
  dither?: boolean;
}

/** Not a round number, as the host's bus has a crystal of its own. */
const STEP_TICKS = 12_500 * (1 + 23e-6);

export class Rig {
  readonly input: ConvertedInput;
  fromHz: number;
  ppm: number;
  toneHz: number;
  plugged = true;
  /** Close to the timer's wrap, so that every run crosses it. */
  private ticks = 2 ** 31 - 5e7;
  private inputPhase = 0.3;
  private outputPhase = 0;
  private tonePhase = 0;
  private readonly received;
  private readonly block;
  private readonly clock;

  constructor({ fromHz, toHz, ppm = 0, toneHz = 997, dither = false }: RigOptions) {
    const heap = Heap.create(1 << 20);
    const block = () => ({ samples: heap.int32(64), channels: 2, stride: 2 });
    this.input = new ConvertedInput(heap, 2, { asrcDither: dither });
    this.received = { block: block(), frames: 0, rateHz: 0, timestamp: 0, now: 0 };
    this.block = block();
    this.clock = { rateHz: toHz, timestamp: 0 };
    [this.fromHz, this.ppm, this.toneHz] = [fromHz, ppm, toneHz];
  }

  /** Returns the left channel of what came out. */
  run(seconds: number): Int32Array {
    const output = new Int32Array(Math.ceil(seconds * this.clock.rateHz * 1.001) + 32);
    let made = 0;
    for (let step = 0; step < seconds * 8000; step++) {
      const frames = this.step();
      for (let frame = 0; frame < frames; frame++) output[made++] = this.block.samples[2 * frame];
    }
    return output.subarray(0, made);
  }

  private step(): number {
    const { received, clock } = this;
    const trueHz = this.fromHz * (1 + this.ppm / 1e6);
    this.ticks += STEP_TICKS;
    this.inputPhase += (STEP_TICKS * trueHz) / 1e8;
    received.frames = Math.floor(this.inputPhase);
    this.inputPhase -= received.frames;
    received.timestamp = Math.floor(this.ticks - (this.inputPhase * 1e8) / trueHz) | 0;
    for (let frame = 0; frame < received.frames; frame++) {
      this.tonePhase = (this.tonePhase + this.toneHz / this.fromHz) % 1;
      const sample = Math.round((AMPLITUDE * Math.sin(2 * Math.PI * this.tonePhase)) / 256) * 256;
      received.block.samples[2 * frame] = received.block.samples[2 * frame + 1] = sample;
    }
    if (this.plugged) this.input.write(received);

    this.outputPhase += (STEP_TICKS * clock.rateHz) / 1e8;
    const frames = Math.floor(this.outputPhase);
    this.outputPhase -= frames;
    clock.timestamp = Math.floor(this.ticks - (this.outputPhase * 1e8) / clock.rateHz) | 0;
    this.block.samples.fill(0);
    this.input.read(this.block, 0, frames, clock);
    return frames;
  }
}

/** THD+N from 20 Hz to 20 kHz, with a notch of 20 Hz either side of the tone. */
export function notchedThdnDb(samples: Int32Array, rateHz: number, toneHz: number): number {
  const inNotch = (hz: number) => Math.abs(hz - toneHz) <= 20;
  const rest = bandLevelDb(samples, rateHz, (hz) => hz >= 20 && hz <= 20_000 && !inNotch(hz));
  return rest - bandLevelDb(samples, rateHz, inNotch);
}
