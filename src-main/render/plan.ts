import type { Board } from '../../src-device/boards/board';
import { DEFAULT_BOARD } from '../../src-device/boards/built-in';
import { ConvertedSource } from '../audio/convert-rate';
import type { AudioFileInfo } from '../audio/files/audio-file';
import type { FrameSource } from '../audio/frame-source';
import { resolveBoard } from '../engine/board-file';
import { SubslotError } from '../errors';
import type { Chain } from './chain';
import { Rig } from './rig';
import { entranceRateHz, findEntrance, nearestRateHz, WAY_NAMES } from './way-in';

/** A chain with its defaults filled in and its board set up. */
export interface Plan {
  rig: Rig;
  /** What enters the board. */
  source: FrameSource;
  tap: NonNullable<Chain['tap']>;
  /** The tap's channels that are kept. */
  firstChannel: number;
  channels: number;
  /** Frames out for each frame of `source`. */
  framesPerFrame: number;
  /** Somewhere on the way the rate is converted. */
  converted: boolean;
  notes: string[];
}

const TAP_NAMES = { out: 'outputs', capture: 'capture channels', spdif: 'S/PDIF output channels' } as const;

async function boardOf(chain: Chain): Promise<Board> {
  const board = await resolveBoard(chain.board ?? DEFAULT_BOARD.id);
  return chain.asrc ? { ...board, asrc: true } : board;
}

/** The same samples, played by a clock that is a little off. */
function offClock(source: FrameSource, ppm: number): FrameSource {
  return {
    channels: source.channels,
    rateHz: source.rateHz * (1 + ppm / 1e6),
    get ended() {
      return source.ended;
    },
    pull: (target, frames) => source.pull(target, frames),
    refill: () => source.refill(),
  };
}

function keptChannels(rig: Rig, chain: Chain, tap: Plan['tap'], fileChannels: number): number {
  const present = rig.engine.tap(tap).channelNames().length;
  const has = `The board ${rig.board.id} has ${present || 'no'} ${TAP_NAMES[tap]}`;
  if (present === 0) throw new SubslotError(`${has}; choose another --tap or board.`, 'range');
  if ((chain.channels ?? 0) > present)
    throw new SubslotError(`${has}; use --channels ${present} or fewer.`, 'range');
  return chain.channels ?? Math.min(fileChannels, present);
}

export async function planChain(file: FrameSource, info: AudioFileInfo, chain: Chain): Promise<Plan> {
  const board = await boardOf(chain);
  const { via = board.usb ? 'usb' : 'spdif', tap = 'out', ppm = 0, set = {} } = chain;
  const rig = new Rig(board, via, ppm);
  const { engine } = rig;
  const notes: string[] = [];

  await rig.setRate(chain.rateHz ?? nearestRateHz(engine.ratesHz, info.rateHz));
  rig.patch(findEntrance(board, via, engine.rateHz), info.channels, tap);
  await rig.set(set);

  const entrance = findEntrance(board, via, engine.rateHz);
  if (info.channels > entrance.channels) {
    const excess = `${info.path} has ${info.channels} channels, and the board ${board.id} takes ${entrance.channels} by ${WAY_NAMES[via]} at ${engine.rateHz} Hz`;
    if (chain.channels === undefined)
      throw new SubslotError(
        `${excess}; use --channels ${entrance.channels} to leave out the rest.`,
        'range',
      );
    notes.push(`${excess}; the rest are left out.`);
  }

  const enteringHz = entranceRateHz(board, via, info.rateHz, engine.rateHz);
  // The ADC samples on the board's clock whatever the player's is, so an offset there changes the pitch.
  const played = via === 'analogue' && ppm !== 0 ? offClock(file, ppm) : file;
  const source = played.rateHz === enteringHz ? played : new ConvertedSource(played, enteringHz);
  if (info.rateHz !== enteringHz)
    notes.push(
      `The ${via === 'usb' ? 'USB host' : 'player'} converts ${info.rateHz} Hz to ${enteringHz} Hz.`,
    );

  const routesCapture = Object.keys(set).some((path) => path.startsWith('route.in.'));
  if (tap === 'capture' && via === 'usb' && !routesCapture)
    notes.push(
      'Nothing sends playback to the host; on a board with a mixer, add --set route.in.1=playback.1.',
    );
  const followsEntrance = tap === 'capture' && chain.channels === undefined && !routesCapture;
  const channels = keptChannels(rig, chain, tap, info.channels);
  const spare = engine.tap(tap).channelNames().length - channels;
  return {
    rig,
    source,
    tap,
    firstChannel: followsEntrance ? Math.min(entrance.firstChannel, spare) : 0,
    channels,
    framesPerFrame: rig.converter ? engine.rateHz / (enteringHz * (1 + ppm / 1e6)) : 1,
    converted: source !== file || rig.converter !== null,
    notes,
  };
}
