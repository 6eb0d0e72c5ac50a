import type { AudioHardware } from '../../../src-device/audio/audio-hardware';
import { UNPLUGGED, type Sockets } from '../../../src-device/audio/sockets';
import type { Board } from '../../../src-device/boards/board';
import type { Heap } from '../../../src-device/kernels/heap';
import type { Tap } from '../taps';

/** Everything that is cabled to the virtual board. It outlives the board's reboots. */
export class Bench {
  readonly sockets: Sockets = UNPLUGGED;
  readonly taps: Tap[] = [];
  board: Board | null = null;
  hardware: AudioHardware | null = null;

  constructor(readonly heap: Heap) {}

  /** Called at each boot. `hardware` is null while the board is off or in DFU mode. */
  attach(board: Board, hardware: AudioHardware | null): void {
    this.board = board;
    this.hardware = hardware;
  }

  async refill(): Promise<void> {}
}
