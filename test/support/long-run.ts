import { MICROFRAMES_PER_SECOND } from '../../src-device/protocol/usb';
import { Engine } from '../../src-main/engine/engine';
import { checkNoise, noiseSource } from './signals';
import { type BoardId, boardWith } from './virtual-device';

export interface LongRun {
  board: BoardId;
  rateHz: number;
  hostPpm: number;
  seconds: number;
  followsFeedback?: boolean;
  /** The noise also leaves by S/PDIF, comes back over a cable, and is checked again at the host. */
  roundTrip?: boolean;
  onMinute?: (minutes: number) => void;
}

/** Plays 24-bit noise in simulated time, and compares every sample that comes out. */
export async function longRun({
  board,
  rateHz,
  hostPpm,
  seconds,
  followsFeedback = true,
  roundTrip,
  onMinute,
}: LongRun) {
  const engine = new Engine({ board: boardWith(board), hostPpm });
  const changed = engine.setRate(rateHz);
  engine.runUntilAnswered();
  await changed;
  engine.host.followsFeedback = followsFeedback;
  const played = checkNoise(engine.tap('out'), 2);
  const recorded = roundTrip ? checkNoise(engine.tap('capture'), 2) : null;
  if (roundTrip) {
    const { path, board } = engine.device.firmware!;
    for (const channel of [0, 1]) {
      path.toDevice.setSource(board.spdifOutChannel! - 1 + channel, channel);
      path.toHost.setSource(channel, board.playbackChannels + board.spdifInChannel! - 1 + channel);
    }
    engine.bench.plug('spdif', 'loopback');
    engine.run(MICROFRAMES_PER_SECOND);
  }
  engine.host.setSource(noiseSource(rateHz, 2));
  for (let second = 1; second <= seconds; second++) {
    engine.run(MICROFRAMES_PER_SECOND);
    if (second % 60 === 0) onMinute?.(second / 60);
  }
  return { played, recorded, underruns: engine.underruns, overruns: engine.overruns };
}
