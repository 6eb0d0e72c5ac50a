import { z } from 'zod';
import { call, defineContract, topic } from '../../rpc/contract';
import { deviceArg } from './devices';

/** What each button would do, such as `Vocal in Mix 1/2`; null if nothing. */
export interface HistoryState {
  undo: string | null;
  redo: string | null;
}

const target = z.object({ device: deviceArg });

export const historyContract = defineContract({
  name: 'history',
  calls: { undo: call(target), redo: call(target) },
  topics: { state: topic<HistoryState>() },
});
