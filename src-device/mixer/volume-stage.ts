import type { Block } from '../audio-io';
import type { Heap } from '../kernels/heap';
import { loadMixerKernel, type MixerKernel, paddedChannels } from '../kernels/mixer';
import { MAX_BLOCK_FRAMES } from '../time';
import { VOLUME_FRACTION_BITS } from './gain';
import { GainRamp } from './gain-ramp';
import type { SourceTable } from './source-table';

/** The channels going one way, to the device or to the host: each picks a source and scales it. */
export class VolumeStage {
  readonly block: Block;
  readonly gains: GainRamp;
  clipped = 0;
  private readonly offsets: Int32Array;
  private readonly kernel: MixerKernel;
  private readonly address: number;
  private readonly offsetsAddress: number;
  private readonly gainsAddress: number;

  /** At power-on, channel k carries source `firstSource + k` at 0 dB. */
  constructor(
    heap: Heap,
    private readonly table: SourceTable,
    channels: number,
    firstSource: number,
  ) {
    const stride = paddedChannels(channels);
    this.block = { samples: heap.int32(MAX_BLOCK_FRAMES * stride), channels, stride };
    this.gains = new GainRamp(heap.int32(stride).fill(2 ** VOLUME_FRACTION_BITS));
    this.offsets = heap.int32(stride);
    // The padding follows on like the channels, which keeps the kernel on its fast path.
    for (let channel = 0; channel < stride; channel++) this.setSource(channel, firstSource + channel);
    this.kernel = loadMixerKernel(heap);
    this.address = this.block.samples.byteOffset;
    this.offsetsAddress = this.offsets.byteOffset;
    this.gainsAddress = this.gains.current.byteOffset;
  }

  sourceOf(channel: number): number {
    return this.offsets[channel] / 4;
  }

  setSource(channel: number, source: number): void {
    this.offsets[channel] = source * 4;
  }

  process(frames: number): void {
    let frame = 0;
    for (; frame < frames && this.gains.moving; frame++) {
      this.gains.step();
      this.scale(frame, 1);
    }
    this.scale(frame, frames - frame);
  }

  private scale(firstFrame: number, frames: number): void {
    const { table, block } = this;
    const strideBytes = block.stride * 4;
    const to = this.address + firstFrame * strideBytes;
    const from = table.address + firstFrame * table.strideBytes;
    this.clipped += this.kernel.route(
      to,
      strideBytes,
      from,
      table.strideBytes,
      this.offsetsAddress,
      this.gainsAddress,
      block.channels,
      frames,
    );
  }
}
