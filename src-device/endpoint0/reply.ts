import type { SetupPacket } from '../protocol/usb';

export interface Acknowledged {
  /** Cut to wLength on the way out. */
  data: Uint8Array;
  /** Holds the status stage: asked at once and then after every microframe, until it is true. */
  ready?: () => boolean;
}

export type Reply = Acknowledged | 'stall';

/** Answers the requests that are its own, and leaves the rest to the next handler by returning undefined. */
export type RequestHandler = (setup: SetupPacket, data: Uint8Array) => Reply | undefined;

export const ACK: Acknowledged = { data: new Uint8Array(0) };

export function answer(bytes: ArrayLike<number>): Acknowledged {
  return { data: Uint8Array.from(bytes) };
}
