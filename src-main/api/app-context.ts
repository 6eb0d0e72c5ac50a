import type { Api } from '../rpc/contract';
import type { Restriction } from '../rpc/serve';
import type { Service } from '../rpc/service';
import type { State } from '../rpc/state';
import type { UsbBus } from '../usb/port';
import type { Notices } from './notices';

/** What every feature is given. */
export interface AppContext {
  /** The other features, by contract. */
  readonly api: Api;
  /** The services in the engine's worker, by contract. */
  readonly engine: Api;
  /** The virtual board and the real devices. */
  readonly bus: UsbBus;
  readonly notices: Notices;
  /** Set during a blind test, so that no client can look behind it. */
  readonly restriction: State<Restriction>;
  /** While set, the shells ask before quitting and show this sentence. */
  readonly quitBlocker: State<string | null>;
}

/** The default export of each file in `api/features`. */
export type Feature = (app: AppContext) => Service | Service[];
