import type { Api } from '../rpc/contract';
import type { Restriction } from '../rpc/serve';
import type { Service } from '../rpc/service';
import type { State } from '../rpc/state';
import type { UsbBus } from '../usb/port';
import type { Notices } from './notices';

export interface AppOptions {
  /** The virtual board's id or file, if the user named one. */
  board?: string;
  /** The speakers' name, or `none`, if the user named them. */
  speakers?: string;
  /** The app serves one command and no panel: load no demo, open no speakers and ask nothing. */
  shortLived?: boolean;
}

/** What every feature is given. */
export interface AppContext {
  readonly options: AppOptions;
  /** The other features, by contract. They are all there once this tick ends. */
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
