import { readVirtualImage, VIRTUAL_IMAGE_FORMAT } from '../protocol/virtual-image';
import type { Board } from './board';
import { parseBoard } from './schema';

/** The board in the body of a virtual image, if it is legal and could be updated again. */
export function describedBoard(body: Uint8Array): Board | undefined {
  const content = readVirtualImage(body);
  if (content?.version !== VIRTUAL_IMAGE_FORMAT) return undefined;
  try {
    const board = parseBoard(content.board);
    return board.usb && board.dfu ? board : undefined;
  } catch {
    return undefined;
  }
}
