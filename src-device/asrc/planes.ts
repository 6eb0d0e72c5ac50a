import type { Heap } from '../kernels/heap';

const FRAME_BYTES = 16;
/** The half-band kernels work on four windows at once, and may overshoot by this much. */
const SPARE_FRAMES = 8;

/** The queue in front of one filter stage: for each pair of channels, a run of frames of two doubles. */
export class Planes {
  private readonly values: Float64Array;
  private readonly address: number;
  private readonly planeFrames: number;
  private start = 0;
  private end = 0;

  constructor(
    heap: Heap,
    private readonly pairs: number,
    capacityFrames: number,
  ) {
    this.planeFrames = capacityFrames + SPARE_FRAMES;
    this.values = heap.float64(2 * pairs * this.planeFrames);
    this.address = this.values.byteOffset;
  }

  static heapBytes(pairs: number, capacityFrames: number): number {
    return (pairs * (capacityFrames + SPARE_FRAMES) + 1) * FRAME_BYTES;
  }

  get frames(): number {
    return this.end - this.start;
  }

  /** Starts again with this much silence queued. */
  reset(silentFrames: number): void {
    this.values.fill(0);
    this.start = 0;
    this.end = silentFrames;
  }

  readAddress(pair: number): number {
    return this.address + (pair * this.planeFrames + this.start) * FRAME_BYTES;
  }

  writeAddress(pair: number): number {
    return this.address + (pair * this.planeFrames + this.end) * FRAME_BYTES;
  }

  /** Moves the queue back to the start if this many more frames would not fit behind it. */
  makeRoom(frames: number): void {
    if (this.end + frames + SPARE_FRAMES <= this.planeFrames) return;
    for (let pair = 0; pair < this.pairs; pair++) {
      const plane = pair * this.planeFrames;
      this.values.copyWithin(2 * plane, 2 * (plane + this.start), 2 * (plane + this.end));
    }
    this.end -= this.start;
    this.start = 0;
  }

  wrote(frames: number): void {
    this.end += frames;
  }

  consume(frames: number): void {
    this.start += frames;
  }
}
