// How a command ends: by itself, by failing, or by a signal. Its exit hooks run in every case.
import { constants } from 'node:os';
import { codeOf, fileError, messageOf, SubslotError } from '../../errors';
import { clearProgress, say } from './output';

const SIGNAL_ECHO_MS = 200;

const hooks: (() => unknown)[] = [];
let blocker: () => string | null = () => null;
let endWait: (() => void) | undefined;
let signalAtMs = -Infinity;
let warned = false;
let exiting = false;

/** Runs `hook` before the process ends, the latest first. Returns the way to withdraw it. */
export function onExit(hook: () => unknown): () => void {
  const own = (): unknown => hook();
  hooks.push(own);
  return () => void (hooks.includes(own) && hooks.splice(hooks.indexOf(own), 1));
}

/** While `reason` gives a sentence, the first Ctrl+C only prints it. */
export function guardInterrupt(reason: () => string | null): void {
  blocker = reason;
}

/** For a command that runs until it is stopped: the next signal resolves this, and is no failure. */
export function untilInterrupted(): Promise<void> {
  return new Promise((resolve) => (endWait = resolve));
}

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((done) => stream.write('', done));

export async function exit(status = Number(process.exitCode ?? 0)): Promise<void> {
  if (exiting) return;
  exiting = true;
  clearProgress();
  for (let hook = hooks.pop(); hook; hook = hooks.pop()) {
    try {
      await hook();
    } catch (error) {
      say(messageOf(error));
      status ||= 1;
    }
  }
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit(status);
}

/** Ends with one sentence. What fails only because the process is already ending is not worth one. */
export function fail(error: unknown): Promise<void> {
  if (!exiting) {
    const unexpected = `Subslot failed unexpectedly (${messageOf(error)}); SUBSLOT_DEBUG=1 shows where.`;
    say(error instanceof SubslotError ? error.message : unexpected);
  }
  if (process.env.SUBSLOT_DEBUG) console.error(error);
  return exit(error instanceof SubslotError && error.kind === 'usage' ? 2 : 1);
}

function onSignal(signal: NodeJS.Signals): void {
  const status = 128 + constants.signals[signal];
  // npm forwards the terminal's Ctrl+C, so each press can arrive twice.
  if (performance.now() - signalAtMs < SIGNAL_ECHO_MS) return;
  signalAtMs = performance.now();
  if (exiting) process.exit(status);
  const reason = blocker();
  if (reason && signal === 'SIGINT' && !warned) {
    warned = true;
    return say(`${reason} Press Ctrl+C again to stop anyway.`);
  }
  if (endWait) endWait();
  else void exit(status);
  endWait = undefined;
}

export function watchProcess(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, onSignal);
  process.on('uncaughtException', fail);
  // A reader that has had enough, such as `head`, must not cut short the work, which may be a flash write.
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') void fail(fileError(error, 'write', 'the output'));
  });
  process.stderr.on('error', () => {});
}
