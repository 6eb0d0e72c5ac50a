import type { Heap } from '../kernels/heap';
import { loadResampleKernel, type ResampleKernel } from '../kernels/resample';
import { MAX_OFFSET_PPM } from '../time';
import { MAX_HALF_BAND_PAIRS, passbandShare, polyphaseTableLength, polyphaseTaps } from './filter-design';
import { Planes } from './planes';
import { HalfBand, Polyphase } from './stages';

/** A new ratio is approached a little at every sample, with about this time constant. */
const SLEW_SECONDS = 0.002;
/** Room for the steering. */
const RATIO_MARGIN = 1 + (2 * MAX_OFFSET_PPM) / 1e6;

export interface ConverterOptions {
  channels: number;
  /** The most that one `process` is given. */
  maxInputFrames: number;
  /** The most output frames for each input frame, and the reverse, that it will be set to. */
  maxUpRatio: number;
  maxDownRatio: number;
  /** The output is rounded to this many bits; 32 unless given. */
  bits?: number;
}

/** The capacity of each queue in frames, and of the table in doubles. */
type Sizes = Record<'input' | 'middle' | 'output' | 'table', number>;

function sizesFor({ maxInputFrames, maxUpRatio, maxDownRatio }: ConverterOptions): Sizes {
  const maxStretch = Math.max(1, maxDownRatio / 2);
  // Twice the history, so that moving it back is rare.
  const history = 2 * (4 * MAX_HALF_BAND_PAIRS + polyphaseTaps(maxStretch));
  return {
    input: history + maxInputFrames,
    middle: history + Math.ceil(2 * maxInputFrames * RATIO_MARGIN),
    output: Math.ceil((maxInputFrames + 2) * Math.max(1, maxUpRatio) * RATIO_MARGIN),
    table: polyphaseTableLength(maxStretch),
  };
}

/**
 * Converts between any two rates, at a ratio that can be steered. Going up, a half-band filter doubles the
 * rate and a polyphase filter reads between its samples; going down, the same two run in the other order.
 */
export class Converter {
  readonly channels: number;
  readonly maxInputFrames: number;
  readonly input: Int32Array;
  /** What the last `process` made, interleaved and left-aligned. */
  readonly output: Int32Array;
  /** The output frame that the first input frame becomes. Those before it are the filters' run-in. */
  delayFrames = 0;
  /** Samples that overshot full scale and were held at it. */
  clipped = 0;
  /** Adds triangular noise of two steps from peak to peak before rounding. */
  dither = false;

  private readonly kernel: ResampleKernel;
  private readonly noise: Int32Array;
  private readonly shift: number;
  private readonly first: Planes;
  private readonly middle: Planes;
  private readonly last: Planes;
  private readonly halfBand: HalfBand;
  private readonly polyphase: Polyphase;
  private goingUp = true;
  private nominalStep = 1;

  constructor(heap: Heap, options: ConverterOptions) {
    const { channels, maxInputFrames, bits = 32 } = options;
    const pairs = Math.ceil(channels / 2);
    const sizes = sizesFor(options);
    this.channels = channels;
    this.maxInputFrames = maxInputFrames;
    this.kernel = loadResampleKernel(heap);
    this.input = heap.int32(maxInputFrames * channels);
    this.output = heap.int32(sizes.output * channels);
    this.noise = heap.int32(4);
    this.noise.set([0x2545f491, 0x6c078965, 0x1b873593, 0x4cf5ad43]);
    this.shift = 32 - bits;
    this.first = new Planes(heap, pairs, sizes.input);
    this.middle = new Planes(heap, pairs, sizes.middle);
    this.last = new Planes(heap, pairs, sizes.output);
    this.halfBand = new HalfBand(heap, this.kernel, pairs);
    this.polyphase = new Polyphase(heap, this.kernel, pairs, sizes.table);
  }

  static heapBytes(options: ConverterOptions): number {
    const { input, middle, output, table } = sizesFor(options);
    const pairs = Math.ceil(options.channels / 2);
    const planes =
      Planes.heapBytes(pairs, input) + Planes.heapBytes(pairs, middle) + Planes.heapBytes(pairs, output);
    return planes + 4 * options.channels * (options.maxInputFrames + output) + 8 * table + 1024;
  }

  /** Input frames for each output frame, now. */
  get ratio(): number {
    return this.goingUp ? this.polyphase.step / 2 : this.polyphase.step * 2;
  }

  /** How many (fractional) output frames will be made before the next input frame comes out. */
  get backlogFrames(): number {
    const { polyphase, halfBand, middle } = this;
    if (this.goingUp) return (2 * halfBand.pairs + polyphase.lagFrames(middle)) / polyphase.step;
    return (polyphase.lagFrames(this.first) / polyphase.step + middle.frames - (2 * halfBand.pairs - 1)) / 2;
  }

  /** Designs the filters for these nominal rates and forgets all earlier input. */
  start(fromHz: number, toHz: number, offsetPpm = 0): void {
    const { halfBand, polyphase, first, middle } = this;
    const passband = passbandShare(Math.min(fromHz, toHz));
    this.goingUp = toHz >= fromHz;
    this.nominalStep = this.goingUp ? (2 * fromHz) / toHz : fromHz / (2 * toHz);
    halfBand.design(passband);
    polyphase.design(this.goingUp ? 1 : this.nominalStep, passband);

    // The polyphase stage lags by whatever makes the whole delay a whole number of output frames.
    const step = this.stepAt(offsetPpm);
    const { pairs } = halfBand;
    if (this.goingUp) {
      this.delayFrames = Math.floor((2 * pairs + polyphase.taps / 2) / step);
      first.reset(2 * pairs - 1);
      polyphase.start(middle, this.delayFrames * step - 2 * pairs, step, SLEW_SECONDS * toHz);
    } else {
      const lag = Math.floor(polyphase.taps / 4 / step);
      this.delayFrames = lag + pairs - 1;
      polyphase.start(first, 2 * lag * step, step, SLEW_SECONDS * 2 * toHz);
      middle.reset(4 * pairs - 3);
    }
  }

  /** Says how much faster than nominal the input runs, against the output. It stops at `MAX_OFFSET_PPM`. */
  steer(offsetPpm: number): void {
    this.polyphase.slewTo(this.stepAt(offsetPpm));
  }

  /** Takes up to `maxInputFrames` interleaved frames. Returns how many frames are now in `output`. */
  process(samples: Int32Array, frames: number): number {
    const { channels, input } = this;
    if (frames > this.maxInputFrames) throw new RangeError(`${frames} frames are too many for one block.`);
    for (let at = 0; at < frames * channels; at++) input[at] = samples[at];
    return this.processInput(frames);
  }

  /** The same, for frames that were written straight into `input`. */
  processInput(frames: number): number {
    const { kernel, channels, input, first, middle, last } = this;
    first.makeRoom(frames);
    for (let pair = 0; 2 * pair < channels; pair++) {
      kernel.toPlane(first.writeAddress(pair), input.byteOffset + 8 * pair, 4 * channels, frames);
    }
    first.wrote(frames);

    if (this.goingUp) {
      this.halfBand.interpolate(first, middle);
      this.polyphase.run(middle, last);
    } else {
      this.polyphase.run(first, middle);
      this.halfBand.decimate(middle, last);
    }

    const made = last.frames;
    const noise = this.dither ? this.noise.byteOffset : 0;
    for (let pair = 0; 2 * pair < channels; pair++) {
      const to = this.output.byteOffset + 8 * pair;
      const both = Number(2 * pair + 1 < channels);
      this.clipped += kernel.fromPlane(
        to,
        4 * channels,
        both,
        last.readAddress(pair),
        made,
        this.shift,
        noise,
      );
    }
    last.consume(made);
    return made;
  }

  private stepAt(offsetPpm: number): number {
    return this.nominalStep * (1 + Math.max(-MAX_OFFSET_PPM, Math.min(MAX_OFFSET_PPM, offsetPpm)) / 1e6);
  }
}
