// The body of a virtual board's image: a length, that many bytes of JSON, then filler in place of code.

import { encodeVirtualImage, IMAGE_HEADER_BYTES } from './boot-image';
import { readUnsigned, u32 } from './bytes';

export const VIRTUAL_IMAGE_FORMAT = 1;
const LENGTH_BYTES = 4;

/** `board` has yet to be validated. */
export interface VirtualImageContent {
  version: unknown;
  board: unknown;
}

/** The image grows beyond `sizeBytes` if the description needs it. */
export function makeVirtualImage(board: object, bootVersion: number, sizeBytes = 0): Uint8Array {
  const json = new TextEncoder().encode(JSON.stringify({ version: VIRTUAL_IMAGE_FORMAT, board }));
  const body = new Uint8Array(Math.max(LENGTH_BYTES + json.length, sizeBytes - IMAGE_HEADER_BYTES));
  // Filler that never repeats, so that a lost or misplaced block cannot go unseen.
  for (let at = 0, state = bootVersion; at < body.length; at++) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    body[at] = state >>> 24;
  }
  body.set(u32(json.length));
  body.set(json, LENGTH_BYTES);
  return encodeVirtualImage(bootVersion, body);
}

export function readVirtualImage(body: Uint8Array): VirtualImageContent | undefined {
  const json = body.subarray(LENGTH_BYTES, LENGTH_BYTES + readUnsigned(body, 0, LENGTH_BYTES));
  try {
    const { version, board } = JSON.parse(new TextDecoder().decode(json)) as VirtualImageContent;
    return { version, board };
  } catch {
    return undefined;
  }
}
