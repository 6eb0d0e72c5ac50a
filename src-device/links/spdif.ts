import type { Block } from '../audio-io';
import type { Heap } from '../kernels/heap';
import { loadSpdifKernel, type SpdifKernel } from '../kernels/line-codes';
import { SAMPLE_RATES_HZ } from '../protocol/xmos';
import { CHANNEL_STATUS_BYTES, channelStatusBit } from './channel-status';
import { Line, MAX_LINE_BYTES } from './line';
import { LineReceiver, OWN_STATE } from './line-receiver';

export const SPDIF_RATES_HZ = [32_000, ...SAMPLE_RATES_HZ];
export const SPDIF_CELLS_PER_FRAME = 128;
/** The low four bits of a received word. X and Z are left, and Z starts a block. */
export const SpdifTag = { x: 9, y: 5, z: 3 } as const;

/** Their cells after a low line, the earliest in bit 0. */
const PREAMBLES = { x: 0b01000111, y: 0b00100111, z: 0b00010111 };
const STATUS_SLOT = 30;
const BLOCK_FRAMES = 8 * CHANNEL_STATUS_BYTES;
const MAX_WORDS = MAX_LINE_BYTES / 8 + 1;
const HAS_STATUS = OWN_STATE + 3;
const STATUS = OWN_STATE + 5;

/** Design guide 3.8. */
export class SpdifTransmitter {
  readonly line: Line;
  private readonly kernel: SpdifKernel;
  /** What each subframe has besides its sample: see `kernels/assembly/spdif.ts`. */
  private readonly framing: Int32Array;
  private readonly framingAddress: number;
  private frameInBlock = 0;

  constructor(heap: Heap) {
    this.line = new Line(heap);
    this.kernel = loadSpdifKernel(heap);
    this.framing = heap.int32(2 * (BLOCK_FRAMES + 1));
    this.framingAddress = this.framing.byteOffset;
  }

  /** Starts a new block, whose channel status names this rate. */
  restart(rateHz: number): void {
    for (let index = 0; index < this.framing.length; index++) {
      const frame = (index >> 1) % BLOCK_FRAMES;
      const preamble = index & 1 ? PREAMBLES.y : frame === 0 ? PREAMBLES.z : PREAMBLES.x;
      this.framing[index] =
        (preamble << 8) | (channelStatusBit(frame, (index & 1) + 1, rateHz) << STATUS_SLOT);
    }
    this.frameInBlock = 0;
  }

  /** Fills `line` from pairs of samples in the heap. */
  send(address: number, strideBytes: number, frames: number): void {
    this.kernel.encode(
      this.line.address,
      address,
      strideBytes,
      frames,
      this.framingAddress,
      this.frameInBlock,
    );
    this.frameInBlock = (this.frameInBlock + frames) % BLOCK_FRAMES;
    this.line.cellCount = frames * SPDIF_CELLS_PER_FRAME;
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
      line.cellCount,
      this.wordsAddress,
      this.blockAddress,
      this.conceal ? 1 : 0,
    );
  }
}
