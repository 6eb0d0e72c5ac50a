import { mapped } from '../../control/feeds';
import type { Peaks } from '../../control/session/meters';
import type { Feature } from '../app-context';
import { boardContract } from '../contract/board';
import { boardTimeContract } from '../contract/board-time';
import { controlServices } from '../control/services';

const STEM_OF_TAP: Record<string, string> = { playback: 'playback', inputs: 'input', out: 'out' };

function byChannel(taps: Record<string, number[]>): Peaks {
  return Object.fromEntries(
    Object.entries(taps).flatMap(([tap, peaks]) =>
      peaks.map((peak, at) => [`${STEM_OF_TAP[tap]}.${at + 1}`, peak]),
    ),
  );
}

const control: Feature = ({ bus, engine, notices, options }) => {
  const { foreignWrites, peaks } = engine.client(boardContract).topics;
  // If the engine has gone, the next request says so in the right words.
  const wait = (ms: number): Promise<void> =>
    engine
      .client(boardTimeContract)
      .calls.wait({ ms })
      .catch(() => {});
  return controlServices({
    bus,
    shortLived: options.shortLived ?? false,
    preferVirtual: options.board !== undefined,
    virtual: { changes: foreignWrites, probe: mapped(peaks, byChannel), wait },
    notify: (level, text) => notices.post(level, text),
  });
};

export default control;
