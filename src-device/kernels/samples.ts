import binary from './generated/samples';
import type { Heap } from './heap';

/** See `assembly/samples.ts`. Addresses and strides are in bytes. */
export interface SampleKernel {
  copyFrames(
    to: number,
    toStride: number,
    from: number,
    fromStride: number,
    channels: number,
    frames: number,
  ): void;
  unpack(to: number, from: number, subslotBytes: number, count: number, mask: number): void;
  pack(to: number, from: number, subslotBytes: number, count: number, mask: number): void;
}

export function loadSampleKernel(heap: Heap): SampleKernel {
  return heap.load<SampleKernel>(binary);
}

/** The mask that keeps the top `bits` of a left-aligned sample. */
export function sampleMask(bits: number): number {
  return -1 << (32 - bits);
}
