import type { Block } from '../audio-io';
import type { Heap } from '../kernels/heap';
import { loadSpdifKernel, type SpdifKernel } from '../kernels/line-codes';
import { CHANNEL_STATUS_BYTES, writeChannelStatus } from './channel-status';
import { Line, MAX_LINE_BYTES } from './line';
import { LineReceiver, OWN_STATE } from './line-receiver';

export const SPDIF_CELLS_PER_FRAME = 128;
/** The low four bits of a received word. X and Z are left, and Z starts a block. */
export const SpdifTag = { x: 9, y: 5, z: 3 } as const;

const MAX_WORDS = MAX_LINE_BYTES / 8 + 1;
const HAS_STATUS = OWN_STATE + 3;
const STATUS = OWN_STATE + 5;

/** Biphase mark after a low line: the level changes as each bit starts, and again in the middle of a 1. */
function biphaseMark(byte: number): number {
  let cells = 0;
  for (let bit = 0, level = 0; bit < 8; bit++) {
    level ^= 1;
    cells |= level << (2 * bit);
    level ^= (byte >> bit) & 1;
    cells |= level << (2 * bit + 1);
  }
  return cells;
}

/** Design guide 3.8. */
export class SpdifTransmitter {
  readonly line: Line;
  private readonly kernel: SpdifKernel;
  private readonly table: number;
  private readonly status: Uint8Array;
  private readonly statusAddress: number;
  private frameInBlock = 0;

  constructor(heap: Heap) {
    this.line = new Line(heap);
    this.kernel = loadSpdifKernel(heap);
    this.table = heap.uint8(256 * 2).byteOffset;
    new Uint16Array(heap.memory.buffer, this.table, 256).set(
      Array.from({ length: 256 }, (_, byte) => biphaseMark(byte)),
    );
    this.status = heap.uint8(2 * CHANNEL_STATUS_BYTES);
    this.statusAddress = this.status.byteOffset;
  }

  /** Starts a new block, whose channel status names this rate. */
  restart(rateHz: number): void {
    writeChannelStatus(this.status, 0, 1, rateHz);
    writeChannelStatus(this.status, CHANNEL_STATUS_BYTES, 2, rateHz);
    this.frameInBlock = 0;
  }

  /** Fills `line` from pairs of samples in the heap. */
  send(address: number, strideBytes: number, frames: number): void {
    const { line, table, statusAddress } = this;
    this.frameInBlock = this.kernel.encode(
      line.address,
      address,
      strideBytes,
      frames,
      table,
      statusAddress,
      this.frameInBlock,
    );
    line.bytes = frames * (SPDIF_CELLS_PER_FRAME / 8);
  }
}

/** Design guide 3.9. A dropped left word repeats the one before it, and a dropped right word loses its frame. */
export class SpdifReceiver extends LineReceiver {
  readonly block: Block;
  /** The first `words` are those of the last `receive`: tag, sample from bit 4, then V, U, C and P. */
  readonly taggedWords: Int32Array;
  private readonly kernel: SpdifKernel;
  private readonly wordsAddress: number;
  private readonly blockAddress: number;

  /** With `conceal`, a dropped right word is repeated too, so that the frames keep their timing. */
  constructor(
    heap: Heap,
    private readonly conceal = false,
  ) {
    super(heap, SPDIF_CELLS_PER_FRAME / 2);
    this.kernel = loadSpdifKernel(heap);
    this.taggedWords = heap.int32(MAX_WORDS);
    this.block = { samples: heap.int32(2 * MAX_WORDS), channels: 2, stride: 2 };
    this.wordsAddress = this.taggedWords.byteOffset;
    this.blockAddress = this.block.samples.byteOffset;
  }

  /** The left channel's last whole block, or null if none has come since the signal did. */
  get channelStatus(): Uint8Array | null {
    if (this.state[HAS_STATUS] === 0) return null;
    return new Uint8Array(this.state.slice(STATUS, STATUS + CHANNEL_STATUS_BYTES / 4).buffer);
  }

  protected decode(line: Line): number {
    return this.kernel.decode(
      this.stateAddress,
      line.address,
      line.bytes,
      this.wordsAddress,
      this.blockAddress,
      this.conceal ? 1 : 0,
    );
  }
}
