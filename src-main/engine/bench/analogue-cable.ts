import type { Block } from '../../../src-device/audio-io';
import { FrameQueue } from '../../../src-device/clocking/frame-queue';
import type { Heap } from '../../../src-device/kernels/heap';
import { MAX_BLOCK_FRAMES } from '../../../src-device/time';
import { MAX_CHANNELS } from '../../audio/files/audio-file';
import type { FrameSource } from '../../audio/frame-source';
import type { CableEnd } from './digital-cables';
import { SourceReader } from './source-reader';

/** From the DAC back to the ADC. A microframe's inputs are read before its outputs exist. */
const ANALOGUE_LOOP_FRAMES = MAX_BLOCK_FRAMES;

/** The cables into the analogue inputs. The ADC samples on the board's clock, so nothing here can slip. */
export class AnalogueCable {
  source: FrameSource | null = null;
  loopback = false;
  private readonly reader: SourceReader;
  private readonly looped: FrameQueue;
  private readonly silenceAddress: number;

  constructor(heap: Heap) {
    this.reader = new SourceReader(heap);
    this.looped = new FrameQueue(heap, MAX_CHANNELS, 2 * ANALOGUE_LOOP_FRAMES);
    this.silenceAddress = heap.int32(MAX_CHANNELS).byteOffset;
  }

  connect(end: CableEnd): void {
    this.loopback = end === 'loopback';
    this.source = end === 'loopback' ? null : end;
    this.drain();
  }

  /** Leaves only silence in the loop. */
  drain(): void {
    this.looped.length = 0;
    this.looped.push(this.silenceAddress, 0, MAX_CHANNELS, 2 * ANALOGUE_LOOP_FRAMES);
    this.looped.length = ANALOGUE_LOOP_FRAMES;
  }

  read({ samples, stride }: Block, channels: number, frames: number): void {
    if (this.source) this.reader.readInto(this.source, samples.byteOffset, stride * 4, channels, frames);
    else if (this.loopback) this.looped.shift(samples.byteOffset, stride * 4, channels, frames);
  }

  loop({ samples, stride }: Block, channels: number, frames: number): void {
    this.looped.push(samples.byteOffset, stride * 4, channels, frames);
  }
}
