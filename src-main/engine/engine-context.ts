import type { AppOptions } from '../api/app-context';
import type { Notice } from '../api/contract/notices';
import type { Api } from '../rpc/contract';
import type { Service } from '../rpc/service';
import type { State } from '../rpc/state';
import type { ChosenBoard } from './board-choice';
import type { Engine } from './engine';

/** What every service in the engine's worker is given. */
export interface EngineContext {
  readonly engine: Engine;
  /** The worker's other services, by contract. They are all there once this tick ends. */
  readonly api: Api;
  readonly options: AppOptions;
  /** The board to come back with, should the worker die. */
  readonly chosen: State<ChosenBoard>;
  notify(level: Notice['level'], text: string): void;
}

/** The default export of each file in `engine/services`. */
export type EngineFeature = (context: EngineContext) => Service | Service[];
