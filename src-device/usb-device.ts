import type { BusSpeed, SetupPacket } from './protocol/usb';

/** The endpoint has nothing to send, or no room: try again later. */
export const NAK = -1;
/** The endpoint is halted, or is not part of the present configuration. */
export const STALL = -2;

/** A request's data stage (empty for a write), or why there is none. `lost`: the device left the bus. */
export type ControlResult = Uint8Array | 'stall' | 'lost';

/** The board as a USB host sees it. */
export interface UsbDevice {
  /** False while it is off or rebooting, and always for a board without USB. */
  readonly connected: boolean;
  readonly speed: BusSpeed;
  /** The one packet that is on the cable: `receive` takes it from here and `transmit` leaves it here. */
  readonly wire: Uint8Array;
  busReset(): void;
  /** Requests finish in order. `done` is called at once, or in a later microframe if the device holds it. */
  control(setup: SetupPacket, data: Uint8Array, done: (result: ControlResult) => void): void;
  /** An OUT transaction. Returns `length`, `NAK` or `STALL`. */
  receive(endpoint: number, length: number): number;
  /** An IN transaction; `endpoint` has its direction bit. Returns the packet's length, `NAK` or `STALL`. */
  transmit(endpoint: number): number;
}
