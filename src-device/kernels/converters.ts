import binary from './generated/converters';
import type { Heap } from './heap';

/** See `assembly/converters.ts`. Addresses and strides are in bytes. */
export interface ConverterKernel {
  copy24(
    to: number,
    toStride: number,
    from: number,
    fromStride: number,
    channels: number,
    frames: number,
  ): void;
  silence(to: number, stride: number, channels: number, frames: number): void;
}

export function loadConverterKernel(heap: Heap): ConverterKernel {
  return heap.load<ConverterKernel>(binary);
}
