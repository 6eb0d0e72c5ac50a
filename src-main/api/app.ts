import { EngineProcess } from '../engine/engine-process';
import { messageOf } from '../errors';
import type { Restriction } from '../rpc/serve';
import { localApi, type Service } from '../rpc/service';
import { State } from '../rpc/state';
import { systemBus } from '../usb/discovery';
import { virtualBus } from '../usb/virtual-bus';
import type { AppContext, AppOptions, Feature } from './app-context';
import { Notices } from './notices';

const features = import.meta.glob<Feature>('./features/*.ts', { eager: true, import: 'default' });

/** Everything below the shells. */
export interface App extends AppContext {
  readonly engine: EngineProcess;
  readonly services: readonly Service[];
  /** Never fails: what cannot be closed becomes a notice. */
  close(): Promise<void>;
}

export function createApp(options: AppOptions = {}): App {
  const notices = new Notices();
  const services: Service[] = [];
  const engine = new EngineProcess({ options, onNotice: (level, text) => notices.post(level, text) });
  const context: AppContext = {
    options,
    api: localApi(services),
    engine,
    bus: systemBus(virtualBus(engine)),
    notices,
    restriction: new State<Restriction>(null),
    quitBlocker: new State<string | null>(null),
  };
  for (const feature of Object.values(features)) services.push(...[feature(context)].flat());

  // The engine goes last, since features use it to finish recordings and to let go of the board.
  async function close(): Promise<void> {
    for (const part of [...services.toReversed(), engine]) {
      await part.close().catch((error: unknown) => notices.post('error', messageOf(error)));
    }
  }

  let closing: Promise<void> | undefined;
  return { ...context, engine, services, close: () => (closing ??= close()) };
}
