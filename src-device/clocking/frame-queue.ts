import { loadConverterKernel, type ConverterKernel } from '../kernels/converters';
import type { Heap } from '../kernels/heap';

/** A ring of 24-bit frames in the heap. Its user keeps within `length` and the capacity. Strides are in bytes. */
export class FrameQueue {
  length = 0;
  private readonly kernel: ConverterKernel;
  private readonly address: number;
  private readonly frameBytes: number;
  private head = 0;

  constructor(
    heap: Heap,
    maxChannels: number,
    private readonly capacityFrames: number,
  ) {
    this.kernel = loadConverterKernel(heap);
    this.frameBytes = maxChannels * 4;
    this.address = heap.uint8(capacityFrames * this.frameBytes).byteOffset;
  }

  push(from: number, stride: number, channels: number, frames: number): void {
    const { kernel, address, frameBytes, capacityFrames } = this;
    const tail = (this.head + this.length) % capacityFrames;
    const first = Math.min(frames, capacityFrames - tail);
    kernel.copy24(address + tail * frameBytes, frameBytes, from, stride, channels, first);
    if (first < frames)
      kernel.copy24(address, frameBytes, from + first * stride, stride, channels, frames - first);
    this.length += frames;
  }

  shift(to: number, stride: number, channels: number, frames: number): void {
    const { kernel, address, frameBytes, capacityFrames, head } = this;
    const first = Math.min(frames, capacityFrames - head);
    kernel.copy24(to, stride, address + head * frameBytes, frameBytes, channels, first);
    if (first < frames)
      kernel.copy24(to + first * stride, stride, address, frameBytes, channels, frames - first);
    this.head = (head + frames) % capacityFrames;
    this.length -= frames;
  }
}
