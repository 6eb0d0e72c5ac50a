import type { Board } from '../../src-device/boards/board';
import { DEFAULT_BOARD } from '../../src-device/boards/built-in';
import { type BoardChoice, boardChoiceSchema } from '../api/contract/board';
import { messageOf } from '../errors';
import { dataPath } from '../store/home';
import { VersionedFile } from '../store/versioned-file';
import { resolveBoard } from './board-file';

export interface ChosenBoard {
  choice: BoardChoice;
  board: Board;
}

const DEFAULT: ChosenBoard = { choice: { board: DEFAULT_BOARD.id, speed: 'high' }, board: DEFAULT_BOARD };

export function boardChoiceFile(warn: (text: string) => void): VersionedFile<typeof boardChoiceSchema> {
  return new VersionedFile(dataPath('board.json'), boardChoiceSchema, warn);
}

/** The board that the user named, else the one chosen last time, else the default. */
export async function startingBoard(
  named: string | undefined,
  warn: (text: string) => void,
): Promise<ChosenBoard> {
  if (named !== undefined)
    return { choice: { board: named, speed: 'high' }, board: await resolveBoard(named) };
  const choice = await boardChoiceFile(warn).load();
  if (!choice) return DEFAULT;
  try {
    return { choice, board: await resolveBoard(choice.board) };
  } catch (error) {
    warn(
      `The board chosen last time is not usable, so ${DEFAULT_BOARD.id} runs instead. ${messageOf(error)}`,
    );
    return DEFAULT;
  }
}
