import type { Board } from '../boards/board';
import { describedBoard } from '../boards/described';
import { readImageBody, readImageHeader } from '../protocol/boot-image';
import { makeVirtualImage } from '../protocol/virtual-image';
import { ERASED, FlashChip } from './flash-chip';

/** Below this lies the factory image, which DFU neither writes nor uploads. */
export const UPGRADE_ADDRESS = 16 * 1024;
const FACTORY_BOOT_VERSION = 0;

/** What the loader found. It starts the upgrade only if that is `running`. */
export type UpgradeState = 'none' | 'running' | 'damaged' | 'not-executable';

export interface BootChoice {
  board: Board;
  upgrade: UpgradeState;
}

export function factoryFlash(board: Board): FlashChip {
  const chip = new FlashChip(board.flashKiB * 1024);
  chip.program(0, makeVirtualImage(board, FACTORY_BOOT_VERSION));
  return chip;
}

/** Starts the highest version with good CRCs, so a bad or unfinished upgrade falls back to the factory. */
export function chooseBootImage(chip: FlashChip, factory: Board): BootChoice {
  const stored = chip.bytes.subarray(UPGRADE_ADDRESS);
  const fallBack = (upgrade: UpgradeState): BootChoice => ({ board: factory, upgrade });
  if (!factory.dfu) return fallBack('none');
  const header = readImageHeader(stored);
  if (!header) return fallBack(stored.subarray(0, 4).every((byte) => byte === ERASED) ? 'none' : 'damaged');
  const body = readImageBody(stored, header);
  if (!body) return fallBack('damaged');
  if (header.kind !== 'virtual' || header.bootVersion <= FACTORY_BOOT_VERSION)
    return fallBack('not-executable');
  const board = describedBoard(body);
  return board ? { board, upgrade: 'running' } : fallBack('not-executable');
}
