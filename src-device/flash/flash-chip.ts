import { PAGE_BYTES } from '../protocol/boot-image';

export const SECTOR_BYTES = 4096;
export const SECTOR_ERASE_MS = 70;
export const PAGE_PROGRAM_MS = 1;
export const ERASED = 0xff;

/** NOR flash: an erase sets every bit of a sector, and programming can only clear bits. */
export class FlashChip {
  readonly bytes: Uint8Array;
  onChange: () => void = () => {};

  constructor(sizeBytes: number) {
    this.bytes = new Uint8Array(sizeBytes).fill(ERASED);
  }

  eraseSector(address: number): void {
    this.bytes.fill(ERASED, address, address + SECTOR_BYTES);
    this.onChange();
  }

  /** Programs page after page. What lies beyond the chip is lost. */
  program(address: number, data: Uint8Array): void {
    if (address % PAGE_BYTES !== 0) throw new RangeError(`${address} is not the start of a flash page.`);
    const length = Math.min(data.length, this.bytes.length - address);
    for (let at = 0; at < length; at++) this.bytes[address + at] &= data[at];
    this.onChange();
  }

  flipBit(address: number): void {
    this.bytes[address] ^= 1;
    this.onChange();
  }
}
