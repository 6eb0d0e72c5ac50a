import type { Block } from '../audio-io';
import type { Heap } from '../kernels/heap';
import { paddedChannels } from '../kernels/mixer';
import { MAX_MIXES } from '../protocol/xmos';
import { MAX_BLOCK_FRAMES } from '../time';

/** One microframe of every signal, a column for each source index: playback, inputs, mixes, then silence. */
export class SourceTable {
  readonly all: Block;
  readonly playback: Block;
  readonly inputs: Block;
  readonly mixes: Block;
  readonly firstMix: number;
  /** The source index of silence. */
  readonly off: number;
  readonly address: number;
  readonly strideBytes: number;

  constructor(heap: Heap, playbackChannels: number, inputChannels: number, mixes: number) {
    this.firstMix = playbackChannels + inputChannels;
    this.off = this.firstMix + mixes;
    const stride = paddedChannels(this.firstMix + MAX_MIXES + 1);
    // The spare frame in front keeps the last mixes of the block before.
    const samples = heap.int32((MAX_BLOCK_FRAMES + 1) * stride).subarray(stride);
    const columns = (first: number, channels: number): Block => ({
      samples: samples.subarray(first),
      channels,
      stride,
    });
    this.all = columns(0, this.off);
    this.playback = columns(0, playbackChannels);
    this.inputs = columns(playbackChannels, inputChannels);
    this.mixes = columns(this.firstMix, mixes);
    this.address = samples.byteOffset;
    this.strideBytes = stride * 4;
  }
}
