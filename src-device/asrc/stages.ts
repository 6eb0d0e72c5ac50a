import type { Heap } from '../kernels/heap';
import type { ResampleKernel } from '../kernels/resample';
import {
  designHalfBand,
  designPolyphase,
  MAX_HALF_BAND_PAIRS,
  polyphasePhases,
  polyphaseTaps,
} from './filter-design';
import type { Planes } from './planes';

/** The steep filter: doubles or halves the rate. */
export class HalfBand {
  private readonly taps: Float64Array;
  /** Its taps that are not zero, on each side of the centre. */
  pairs = 0;

  constructor(
    heap: Heap,
    private readonly kernel: ResampleKernel,
    private readonly planeCount: number,
  ) {
    this.taps = heap.float64(MAX_HALF_BAND_PAIRS);
  }

  design(passband: number): void {
    this.pairs = designHalfBand(this.taps, passband);
  }

  interpolate(from: Planes, to: Planes): void {
    const windows = from.frames - (2 * this.pairs - 1);
    to.makeRoom(2 * windows);
    for (let plane = 0; plane < this.planeCount; plane++) {
      const taps = this.taps.byteOffset;
      this.kernel.interpolate(to.writeAddress(plane), from.readAddress(plane), windows, taps, this.pairs);
    }
    from.consume(windows);
    to.wrote(2 * windows);
  }

  decimate(from: Planes, to: Planes): void {
    const frames = (from.frames - (4 * this.pairs - 3)) >> 1;
    to.makeRoom(frames);
    for (let plane = 0; plane < this.planeCount; plane++) {
      const taps = this.taps.byteOffset;
      this.kernel.decimate(to.writeAddress(plane), from.readAddress(plane), frames, taps, this.pairs);
    }
    from.consume(2 * frames);
    to.wrote(frames);
  }
}

// The doubles that the kernel's `motion` points to.
const [FRACTION, STEP, WANTED_STEP, NEXT_FRACTION, NEXT_STEP, PASSED] = [0, 1, 2, 3, 4, 5];

/** The short filter that reads between frames, at a step that can change from one frame to the next. */
export class Polyphase {
  private readonly table: Float64Array;
  private readonly motion: Float64Array;
  private phases = 0;
  private slewShift = 0;
  taps = 0;

  constructor(
    heap: Heap,
    private readonly kernel: ResampleKernel,
    private readonly planeCount: number,
    tableLength: number,
  ) {
    this.table = heap.float64(tableLength);
    this.motion = heap.float64(PASSED + 1);
  }

  /** Input frames for each output frame, now. */
  get step(): number {
    return this.motion[STEP];
  }

  design(stretch: number, passband: number): void {
    this.taps = polyphaseTaps(stretch);
    this.phases = polyphasePhases(stretch);
    designPolyphase(this.table, stretch, passband);
  }

  /** Fills the queue with silence, so that the first output lies `lagFrames` before the first input. */
  start(from: Planes, lagFrames: number, step: number, slewFrames: number): void {
    from.reset(this.taps / 2 - 1 + Math.ceil(lagFrames));
    this.motion[FRACTION] = Math.ceil(lagFrames) - lagFrames;
    this.motion[STEP] = this.motion[WANTED_STEP] = step;
    this.slewShift = Math.max(0, Math.round(Math.log2(slewFrames)));
  }

  slewTo(step: number): void {
    this.motion[WANTED_STEP] = step;
  }

  /** How far the next output lies before the next input, in input frames. */
  lagFrames(from: Planes): number {
    return from.frames - (this.taps / 2 - 1) - this.motion[FRACTION];
  }

  run(from: Planes, to: Planes): void {
    const { kernel, motion, table, taps, phases, slewShift } = this;
    const windows = from.frames - taps + 1;
    if (windows <= 0) return;
    to.makeRoom(Math.ceil(windows / Math.min(motion[STEP], motion[WANTED_STEP])) + 1);
    let made = 0;
    for (let plane = 0; plane < this.planeCount; plane++) {
      const target = to.writeAddress(plane);
      const source = from.readAddress(plane);
      made = kernel.polyphase(
        target,
        source,
        windows,
        table.byteOffset,
        taps,
        phases,
        slewShift,
        motion.byteOffset,
      );
    }
    motion[FRACTION] = motion[NEXT_FRACTION];
    motion[STEP] = motion[NEXT_STEP];
    from.consume(motion[PASSED] | 0);
    to.wrote(made);
  }
}
