import type { Board } from '../boards/board';
import { inputNames, outputNames } from '../boards/channel-names';

/** The 2011 firmware keeps room for this many channel names each way, so their indices never move. */
export const CHANNEL_NAMES_2011 = 18;

function textsOf(board: Board): Record<StringName, string[]> {
  const branded = (text: string): string[] => [`${board.vendor} ${text}`];
  const mixName = board.generation === 'current' ? 'Mix' : 'Mixer Out';
  return {
    vendor: [board.vendor],
    product: [board.product],
    serial: [board.serial],
    playbackInterface: branded('Audio Out'),
    captureInterface: branded('Audio In'),
    playbackTerminal: branded('Output'),
    captureTerminal: branded('Input'),
    clockSelector: branded('Clock Selector'),
    internal: branded('Internal Clock'),
    spdif: branded('S/PDIF Clock'),
    adat: branded('ADAT Clock'),
    dfu: branded('DFU'),
    midiOut: branded('MIDI Out'),
    midiIn: branded('MIDI In'),
    playbackChannels: outputNames(board),
    captureChannels: inputNames(board),
    mixes: Array.from({ length: board.mixes }, (_, mix) => `${mixName} ${mix + 1}`),
  };
}

type StringName =
  | (
      | 'vendor'
      | 'product'
      | 'serial'
      | 'playbackInterface'
      | 'captureInterface'
      | 'playbackTerminal'
      | 'captureTerminal'
    )
  | ('clockSelector' | 'internal' | 'spdif' | 'adat' | 'dfu' | 'midiOut' | 'midiIn')
  | ('playbackChannels' | 'captureChannels' | 'mixes');

export type StringIndices = Record<StringName, number>;

export function stringTableOf(board: Board): { strings: Map<number, string>; indices: StringIndices } {
  const packed = board.generation === 'current';
  const leftOut: Partial<Record<string, boolean>> = {
    spdif: board.spdifInChannel === null,
    adat: board.adatInChannel === null,
    dfu: !board.dfu,
    midiOut: !board.midi,
    midiIn: !board.midi,
  };
  const strings = new Map<number, string>();
  const indices: Record<string, number> = {};
  let next = 1;
  for (const [name, texts] of Object.entries(textsOf(board))) {
    if (packed && leftOut[name]) continue;
    indices[name] = next;
    texts.forEach((text, offset) => strings.set(next + offset, text));
    next += !packed && name.endsWith('Channels') ? CHANNEL_NAMES_2011 : texts.length;
  }
  return { strings, indices: indices as StringIndices };
}
