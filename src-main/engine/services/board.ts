import { boardContract } from '../../api/contract/board';
import { messageOf } from '../../errors';
import { implement } from '../../rpc/service';
import { polled } from '../../rpc/state';
import { boardChoiceFile, lastingChoice } from '../board-choice';
import { resolveBoard } from '../board-file';
import { boardStatus, streamsStatus } from '../board-status';
import type { EngineFeature } from '../engine-context';
import { tapPeaks } from '../tap-peaks';

const STATUS_INTERVAL_MS = 50;
const STREAMS_INTERVAL_MS = 200;

const board: EngineFeature = ({ engine, chosen, notify }) => {
  const warn = (text: string): void => notify('warning', text);
  const file = boardChoiceFile(warn);
  return implement(boardContract, {
    calls: {
      async choose(asked) {
        const board = await resolveBoard(asked.board);
        const choice = await lastingChoice(asked);
        chosen.set({ choice, board });
        engine.device.replaceBoard(board, choice.speed);
        await file.save(choice).catch((error: unknown) => warn(messageOf(error)));
      },
      powerCycle: () => engine.device.powerCycle(),
      setRate: ({ rateHz }) => engine.setRate(rateHz),
      setHost({ ppm = engine.hostPpm, followsFeedback = engine.host.followsFeedback }) {
        engine.setHostPpm(ppm);
        engine.host.followsFeedback = followsFeedback;
      },
    },
    topics: {
      status: polled(() => boardStatus(engine, chosen.value.choice), STATUS_INTERVAL_MS),
      streams: polled(() => streamsStatus(engine), STREAMS_INTERVAL_MS),
      foreignWrites: polled(() => engine.foreignWrites, STATUS_INTERVAL_MS),
      peaks: tapPeaks(engine, ['playback', 'inputs', 'out']),
    },
  });
};

export default board;
