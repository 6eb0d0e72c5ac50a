import { PAGE_BYTES, readImageHeader, wholePages } from '../protocol/boot-image';
import { XMOS_BLOCK_BYTES } from '../protocol/dfu';
import type { FlashFaults } from './faults';
import { type FlashChip, PAGE_PROGRAM_MS, SECTOR_BYTES, SECTOR_ERASE_MS } from './flash-chip';
import { UPGRADE_ADDRESS } from './loader';

const BLOCKS_PER_PAGE = PAGE_BYTES / XMOS_BLOCK_BYTES;

interface Job {
  leftMs: number;
  finish(): void;
}

/** The flash beyond the factory image, as DFU uses it. Its work takes time, and a reboot abandons it. */
export class UpgradeSlot {
  private readonly jobs: Job[] = [];
  private readonly page = new Uint8Array(PAGE_BYTES);
  private pageFill = 0;
  private nextAddress = UPGRADE_ADDRESS;
  private erasedUpTo = UPGRADE_ADDRESS;

  constructor(
    private readonly chip: FlashChip,
    private readonly faults: FlashFaults,
  ) {}

  get busyMs(): number {
    let total = 0;
    for (const job of this.jobs) total += job.leftMs;
    return total;
  }

  elapse(ms: number): void {
    if (this.jobs.length === 0) return;
    this.jobs[0].leftMs -= ms;
    if (this.jobs[0].leftMs <= 0) this.jobs.shift()?.finish();
  }

  /** The pages of the stored image, whole or not; none unless its header is good. */
  read(): Uint8Array {
    const stored = this.chip.bytes.subarray(UPGRADE_ADDRESS);
    return stored.subarray(0, wholePages(readImageHeader(stored)?.lengthBytes ?? 0));
  }

  eraseImage(): void {
    this.erase(Math.max(this.read().length, SECTOR_BYTES));
  }

  beginWrite(eraseBytes: number): void {
    this.erase(Math.max(this.read().length, eraseBytes));
    this.nextAddress = UPGRADE_ADDRESS;
    this.pageFill = 0;
  }

  /** Block numbers are not addresses: data is appended, and every fourth number starts a page afresh. */
  append(blockNumber: number, block: Uint8Array): void {
    if (blockNumber % BLOCKS_PER_PAGE === 0) this.pageFill = 0;
    if (this.pageFill === PAGE_BYTES) return;
    this.page.set(block, this.pageFill);
    this.pageFill += XMOS_BLOCK_BYTES;
    if (this.pageFill === PAGE_BYTES) this.programPage();
  }

  endWrite(): void {
    if (this.pageFill % PAGE_BYTES !== 0) {
      this.page.fill(0, this.pageFill);
      this.programPage();
    }
    const written = Math.min(this.nextAddress, this.chip.bytes.length) - UPGRADE_ADDRESS;
    const flip = written > 0 && this.faults.strike('flipped-bit');
    if (flip)
      this.schedule(PAGE_PROGRAM_MS, () => this.chip.flipBit(UPGRADE_ADDRESS + (flip.byte % written)));
  }

  private erase(bytes: number): void {
    this.erasedUpTo = UPGRADE_ADDRESS;
    this.eraseUpTo(UPGRADE_ADDRESS + bytes);
  }

  private eraseUpTo(end: number): void {
    for (; this.erasedUpTo < Math.min(end, this.chip.bytes.length); this.erasedUpTo += SECTOR_BYTES) {
      const address = this.erasedUpTo;
      const sectorMs = this.faults.strike('slow-erase')?.sectorMs ?? SECTOR_ERASE_MS;
      this.schedule(sectorMs, () => this.chip.eraseSector(address));
    }
  }

  private programPage(): void {
    const address = this.nextAddress;
    const page = this.page.slice();
    this.nextAddress += PAGE_BYTES;
    this.eraseUpTo(this.nextAddress);
    this.schedule(PAGE_PROGRAM_MS, () => this.chip.program(address, page));
  }

  private schedule(ms: number, work: () => void): void {
    if (!this.faults.strike('write-protected')) this.jobs.push({ leftMs: ms, finish: work });
  }
}
