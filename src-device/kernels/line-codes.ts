import adat from './generated/adat';
import spdif from './generated/spdif';
import type { Heap } from './heap';

/** See `assembly/spdif.ts`. Addresses and strides are in bytes. */
export interface SpdifKernel {
  encode(to: number, from: number, fromStride: number, frames: number, framing: number, index: number): void;
  decode(state: number, line: number, cellCount: number, words: number, to: number, conceal: number): number;
}

/** See `assembly/adat.ts`. */
export interface AdatKernel {
  encode(
    to: number,
    from: number,
    frames: number,
    table: number,
    slots: number,
    userBits: number,
    lastLevel: number,
  ): number;
  decode(state: number, line: number, cellCount: number, table: number, slots: number, to: number): number;
}

export const loadSpdifKernel = (heap: Heap): SpdifKernel => heap.load<SpdifKernel>(spdif);
export const loadAdatKernel = (heap: Heap): AdatKernel => heap.load<AdatKernel>(adat);
