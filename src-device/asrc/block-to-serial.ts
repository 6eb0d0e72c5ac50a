import type { Block } from '../audio-io';
import { FrameQueue } from '../clocking/frame-queue';
import type { Heap } from '../kernels/heap';
import { sampleMask } from '../kernels/samples';

const FIFO_SECONDS = 0.003;
const FADE_IN_SECONDS = 0.005;
/** The FIFO at 192 kHz, and the largest block on top. */
const RING_FRAMES = 1024;
const MASK_24 = sampleMask(24);

/** The FIFO behind the converter. It starts half full and fades in; when stopped it fades out what it holds. */
export class BlockToSerial {
  capacityFrames = 0;
  underruns = 0;
  overruns = 0;
  /** False until started, and again after `stop` or a slip. */
  flowing = false;
  private readonly queue: FrameQueue;
  private readonly silence: Int32Array;
  private gain = 0;
  private gainStep = 0;

  constructor(
    heap: Heap,
    private readonly maxChannels: number,
  ) {
    this.queue = new FrameQueue(heap, maxChannels, RING_FRAMES);
    this.silence = heap.int32(maxChannels);
  }

  get heldFrames(): number {
    return this.queue.length;
  }

  /**
   * Blocks arrive late by half their length on average, so `blockFrames` centres the level. The first
   * `runInFrames` hold the signal's abrupt start, and stay muted.
   */
  start(rateHz: number, blockFrames: number, runInFrames: number): void {
    this.capacityFrames = 2 * Math.round((FIFO_SECONDS * rateHz) / 2);
    this.queue.length = 0;
    this.queue.push(this.silence.byteOffset, 0, this.maxChannels, (this.capacityFrames + blockFrames) >> 1);
    this.gain = -(this.queue.length + runInFrames) / (FADE_IN_SECONDS * rateHz);
    this.gainStep = 1 / (FADE_IN_SECONDS * rateHz);
    this.flowing = true;
  }

  stop(): void {
    this.flowing = false;
    this.gainStep = -Math.max(0, this.gain) / Math.max(1, this.queue.length);
  }

  clear(): void {
    this.flowing = false;
    this.queue.length = 0;
  }

  write(samples: Int32Array, frames: number): void {
    if (this.queue.length + frames <= this.capacityFrames) {
      return this.queue.push(samples.byteOffset, this.maxChannels * 4, this.maxChannels, frames);
    }
    this.overruns++;
    this.stop();
  }

  read(to: Block, firstChannel: number, channels: number, frames: number): void {
    const taken = Math.min(frames, this.queue.length);
    if (taken > 0) this.queue.shift(to.samples.byteOffset + firstChannel * 4, to.stride * 4, channels, taken);
    if (!this.flowing || this.gain < 1) this.fade(to, firstChannel, channels, taken);
    if (this.flowing && taken < frames) {
      this.underruns++;
      this.stop();
    }
  }

  private fade({ samples, stride }: Block, firstChannel: number, channels: number, frames: number): void {
    for (let frame = 0; frame < frames; frame++) {
      this.gain = Math.min(1, this.gain + this.gainStep);
      const eased = this.gain <= 0 ? 0 : this.gain * this.gain * (3 - 2 * this.gain);
      const first = frame * stride + firstChannel;
      for (let at = first; at < first + channels; at++) samples[at] = (samples[at] * eased + 128) & MASK_24;
    }
  }
}
