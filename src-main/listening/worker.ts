// The entry point of the thread that prepares a listening test.
import { parentPort, workerData } from 'node:worker_threads';
import type { Setup } from '../api/contract/listening';
import { messageOf, SubslotError } from '../errors';
import { prepare } from './prepare';
import type { PreparationReport } from './preparation';

const report = (message: PreparationReport): void => parentPort?.postMessage(message);

prepare(workerData as Setup, (step, fraction) => report({ type: 'progress', step, fraction })).then(
  (prepared) => report({ type: 'done', prepared }),
  (error: unknown) =>
    report({
      type: 'failed',
      message: messageOf(error),
      kind: error instanceof SubslotError ? error.kind : 'failed',
    }),
);
