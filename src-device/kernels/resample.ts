import binary from './generated/resample';
import type { Heap } from './heap';

/** See `assembly/resample.ts`. Addresses and strides are in bytes. */
export interface ResampleKernel {
  toPlane(to: number, from: number, fromStride: number, frames: number): void;
  fromPlane(
    to: number,
    toStride: number,
    both: number,
    from: number,
    frames: number,
    shift: number,
    noise: number,
  ): number;
  interpolate(to: number, from: number, windows: number, taps: number, pairs: number): void;
  decimate(to: number, from: number, frames: number, taps: number, pairs: number): void;
  polyphase(
    to: number,
    from: number,
    windows: number,
    table: number,
    taps: number,
    phases: number,
    slewShift: number,
    motion: number,
  ): number;
}

export function loadResampleKernel(heap: Heap): ResampleKernel {
  return heap.load<ResampleKernel>(binary);
}
