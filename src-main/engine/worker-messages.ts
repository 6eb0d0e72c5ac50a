import type { MessagePort } from 'node:worker_threads';
import type { AppOptions } from '../api/app-context';
import type { Notice } from '../api/contract/notices';
import type { Channel } from '../rpc/wire';
import type { ChosenBoard } from './board-choice';

export interface WorkerStart {
  options: AppOptions;
  /** Given when an earlier worker has died. */
  chosen?: ChosenBoard;
  /** Carries the API. The worker's own port carries the reports below, and the one request to close. */
  apiPort: MessagePort;
}

export type WorkerReport =
  | { type: 'ready' }
  | { type: 'refused'; message: string; kind: string }
  | { type: 'chosen'; chosen: ChosenBoard }
  | { type: 'notice'; level: Notice['level']; text: string }
  | { type: 'closed' };

export function channelOver(port: MessagePort): Channel {
  return {
    post: (message) => port.postMessage(message),
    listen: (onMessage) => void port.on('message', onMessage),
  };
}
