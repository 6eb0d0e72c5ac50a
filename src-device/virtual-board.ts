import type { Sockets } from './audio/sockets';
import type { Board } from './boards/board';
import { Firmware } from './firmware';
import type { Heap } from './kernels/heap';
import { type BusSpeed, MAX_PACKET_BYTES, type SetupPacket } from './protocol/usb';
import { REFERENCE_TICKS_PER_MICROFRAME } from './time';
import { type ControlResult, STALL, type UsbDevice } from './usb-device';

const FIRMWARE_HEAP_BYTES = 8 * 1024 * 1024;
/** Ticks are multiples of this, so that sums of them are exact. */
const TICK_RESOLUTION = 2 ** -20;

export interface VirtualBoardOptions {
  board: Board;
  heap: Heap;
  sockets: Sockets;
  /** The speed of the port that it is plugged into. */
  speed?: BusSpeed;
}

/** The physical board: power, crystal and USB socket. It outlives the firmware that it boots. */
export class VirtualBoard implements UsbDevice {
  readonly wire: Uint8Array;
  /** The description that the firmware runs with. */
  board: Board;
  /** Null while the board is off, rebooting or in DFU mode. */
  firmware: Firmware | null = null;
  /** Called after each boot, and each time the board leaves the bus. */
  onChange: () => void = () => {};
  private busSpeed: BusSpeed;
  private referenceTicks = REFERENCE_TICKS_PER_MICROFRAME;
  private readonly heap: Heap;
  private readonly sockets: Sockets;

  constructor({ board, heap, sockets, speed = 'high' }: VirtualBoardOptions) {
    this.board = board;
    this.busSpeed = speed;
    this.sockets = sockets;
    this.wire = heap.uint8(MAX_PACKET_BYTES);
    this.heap = heap.region(FIRMWARE_HEAP_BYTES);
    this.boot();
  }

  get connected(): boolean {
    return this.firmware !== null && this.board.usb;
  }

  get speed(): BusSpeed {
    return this.board.audioClass === 1 ? 'full' : this.busSpeed;
  }

  /** How much faster the host's clock runs than the board's crystal. */
  setHostPpm(ppm: number): void {
    const ticks = REFERENCE_TICKS_PER_MICROFRAME / (1 + ppm / 1e6);
    this.referenceTicks = Math.round(ticks / TICK_RESOLUTION) * TICK_RESOLUTION;
  }

  /** Unplugs this board and plugs in another. */
  replaceBoard(board: Board, speed = this.busSpeed): void {
    this.shutDown();
    this.board = board;
    this.busSpeed = speed;
    this.boot();
  }

  runMicroframe(): void {
    this.firmware?.runMicroframe(this.referenceTicks);
  }

  busReset(): void {
    this.firmware?.endpoint0.reset();
  }

  control(setup: SetupPacket, data: Uint8Array, done: (result: ControlResult) => void): void {
    if (this.firmware && this.connected) this.firmware.endpoint0.control(setup, data, done);
    else done('lost');
  }

  receive(endpoint: number, length: number): number {
    const { firmware } = this;
    return firmware?.endpoint0.standard.canTransfer(endpoint)
      ? firmware.buffer.receive(endpoint, length)
      : STALL;
  }

  transmit(endpoint: number): number {
    const { firmware } = this;
    return firmware?.endpoint0.standard.canTransfer(endpoint) ? firmware.buffer.transmit(endpoint) : STALL;
  }

  private shutDown(): void {
    const { firmware } = this;
    this.firmware = null;
    firmware?.endpoint0.reset();
    this.onChange();
  }

  private boot(): void {
    const { board, heap, sockets, wire } = this;
    heap.clear();
    this.firmware = new Firmware({ board, speed: this.busSpeed, heap, sockets, wire });
    this.onChange();
  }
}
