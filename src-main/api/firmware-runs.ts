import { wallClock } from '../dfu/clock';
import { RunLog, saveBackup } from '../dfu/records';
import type { RunContext } from '../dfu/run';
import { describeTarget } from '../dfu/target';
import type { Action, Progress, RunResult, TargetReport } from '../dfu/types';
import { SubslotError } from '../errors';
import { State } from '../rpc/state';
import type { AppContext } from './app-context';
import { devicesContract } from './contract/devices';
import type { RunState } from './contract/firmware';
import { flashContract } from './contract/flash';

const PROGRESS_INTERVAL_MS = 50;

export interface RunRequest {
  id: string;
  session: string;
  slot?: string;
  skipBackup?: boolean;
  backupPath?: string;
  file?: RunState['file'];
}

type Procedure = (device: TargetReport, context: RunContext) => Promise<RunResult>;

/** One firmware run at a time, with the device taken from the controller for as long. */
export class FirmwareRuns {
  readonly state = new State<RunState | null>(null);
  log: RunLog | undefined;
  private active: { cancel: AbortController; finished: Promise<unknown> } | undefined;

  constructor(private readonly app: AppContext) {}

  /** A second conversation with a device could derail its update. */
  refuseWhileRunning(): void {
    if (this.active) throw new SubslotError('A firmware update is running; wait until it has ended.', 'busy');
  }

  start(action: Action, request: RunRequest, procedure: Procedure): Promise<RunResult> {
    this.refuseWhileRunning();
    const cancel = new AbortController();
    const finished = this.run(action, request, procedure, cancel.signal).finally(
      () => (this.active = undefined),
    );
    this.active = { cancel, finished };
    // Only now may a client that sees the result start the next run.
    return finished.then((result) => {
      if (this.state.value) this.state.update({ result });
      return result;
    });
  }

  cancel(): void {
    this.active?.cancel.abort();
  }

  dismiss(): void {
    if (!this.active) this.state.set(null);
  }

  /** Puts an untouched device back to work. During a write, the user has already been asked. */
  async close(): Promise<void> {
    this.cancel();
    if (!this.state.value?.steps.includes('erase')) await this.active?.finished.catch(() => {});
  }

  private async run(
    action: Action,
    request: RunRequest,
    procedure: Procedure,
    signal: AbortSignal,
  ): Promise<RunResult> {
    const { app } = this;
    const { id, session, slot, skipBackup, backupPath, file = null } = request;
    const devices = app.api.client(devicesContract).calls;
    const device = await describeTarget(app.bus, id);
    if (device.session !== session) {
      throw new SubslotError(
        `${device.name} was replugged or restarted since it was checked; check it again.`,
        'changed',
      );
    }
    const log = (this.log = new RunLog(action));
    const progress: Progress = { step: 'enter', doneBytes: 0, totalBytes: null, secondsLeft: null };
    const { name, emulated } = device;
    this.state.set({ action, device: { id, name, emulated }, file, steps: [], progress, result: null });
    try {
      await devices.hold({ device: id });
      return await procedure(device, {
        ...{ bus: app.bus, clock: wallClock, log, signal, slot, skipBackup },
        saveBackup: (image) => saveBackup(image, device, backupPath),
        onProgress: this.reporter(name),
        persist: device.virtual ? () => app.engine.client(flashContract).calls.persist() : undefined,
      });
    } catch (error) {
      this.state.set(null);
      throw error;
    } finally {
      app.quitBlocker.set(null);
      // What became of the device is in the result, and in the list of devices.
      await devices.resume({ device: id }).catch(() => {});
    }
  }

  private reporter(name: string): (progress: Progress) => void {
    const steps: RunState['steps'] = [];
    let reportedMs = 0;
    return (progress) => {
      const nowMs = wallClock.nowMs();
      if (progress.step !== steps.at(-1)) steps.push(progress.step);
      else if (nowMs - reportedMs < PROGRESS_INTERVAL_MS) return;
      if (progress.step === 'erase') this.app.quitBlocker.set(`The firmware of ${name} is being written.`);
      reportedMs = nowMs;
      this.state.update({ progress, steps: [...steps] });
    };
  }
}
