import { MICROFRAMES_PER_SECOND } from '../../../src-device/protocol/usb';

/** The latest small numbers with their times. Written on the audio path, and read off it. */
export class EventLog {
  /** How many there have ever been. */
  total = 0;
  private readonly microframes: Float64Array;
  private readonly values: Int32Array;

  constructor(private readonly capacity: number) {
    this.microframes = new Float64Array(capacity);
    this.values = new Int32Array(capacity);
  }

  add(microframe: number, value: number): void {
    const at = this.total++ % this.capacity;
    this.microframes[at] = microframe;
    this.values[at] = value;
  }

  /** Those that are still held, oldest first, leaving out the first `skip` of all time. */
  *since(skip: number): Generator<{ seconds: number; value: number }> {
    for (let index = Math.max(skip, this.total - this.capacity); index < this.total; index++) {
      const at = index % this.capacity;
      yield { seconds: this.microframes[at] / MICROFRAMES_PER_SECOND, value: this.values[at] };
    }
  }
}
