// The entry point of the engine's thread.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, SubslotError } from '../errors';
import { serve } from '../rpc/serve';
import { localApi, type Service } from '../rpc/service';
import { State } from '../rpc/state';
import { startingBoard } from './board-choice';
import { Engine } from './engine';
import type { EngineContext, EngineFeature } from './engine-context';
import { channelOver, type WorkerReport, type WorkerStart } from './worker-messages';

const features = import.meta.glob<EngineFeature>('./services/*.ts', { eager: true, import: 'default' });

const report = (message: WorkerReport): void => parentPort?.postMessage(message);
const notify: EngineContext['notify'] = (level, text) => report({ type: 'notice', level, text });

async function start({ options, chosen: earlier, apiPort }: WorkerStart): Promise<void> {
  const chosen = new State(
    earlier ?? (await startingBoard(options.board, (text) => notify('warning', text))),
  );
  chosen.feed((chosen) => report({ type: 'chosen', chosen }));
  const engine = new Engine({ board: chosen.value.board, speed: chosen.value.choice.speed });
  const services: Service[] = [];
  const context: EngineContext = { engine, api: localApi(services), options, chosen, notify };
  for (const feature of Object.values(features)) services.push(...[feature(context)].flat());
  serve(services, channelOver(apiPort));
  parentPort?.once('message', async () => {
    for (const service of services.toReversed()) {
      await service.close().catch((error: unknown) => notify('error', messageOf(error)));
    }
    report({ type: 'closed' });
  });
  report({ type: 'ready' });
}

start(workerData as WorkerStart).catch((error: unknown) => {
  if (!(error instanceof SubslotError)) throw error;
  report({ type: 'refused', message: error.message, kind: error.kind });
});
