import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { projectRoot } from './files';

export const cliPath = join(projectRoot, 'out/main/cli.js');

export interface CliOptions {
  /** SUBSLOT_HOME. By default all of a test file shares one. */
  home?: string;
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string;
  /** What to run in place of the built command line. */
  command?: string[];
}

export interface CliResult {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface RunningCli {
  child: ChildProcess;
  /** What it has printed so far. */
  output: { stdout: string; stderr: string };
  finished: Promise<CliResult>;
  /** Waits for stdout to match, and returns the match. */
  waitFor(pattern: RegExp): Promise<string>;
  stop(signal?: NodeJS.Signals): Promise<CliResult>;
}

function spawnCli(args: string[], options: CliOptions): RunningCli {
  const [file, ...first] = options.command ?? [process.execPath, cliPath];
  // Node would read those certificates at every start, and Subslot itself makes no TLS connection.
  const inherited = options.command ? process.env : { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const env = { ...inherited, SUBSLOT_HOME: options.home ?? process.env.SUBSLOT_HOME, ...options.env };
  const child = spawn(file, [...first, ...args], { cwd: options.cwd, env });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  child.stdin.on('error', () => {}).end(options.input);
  const finished = new Promise<CliResult>((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
  });
  let ended = false;
  child.on('close', () => (ended = true));
  return {
    child,
    output,
    finished,
    async waitFor(pattern) {
      await vi.waitUntil(() => ended || pattern.test(output.stdout), { timeout: 240_000, interval: 10 });
      const match = pattern.exec(output.stdout);
      if (!match) throw new Error(`subslot ended without printing ${pattern}: ${output.stderr}`);
      return match[0];
    },
    stop: (signal = 'SIGTERM') => (child.kill(signal), finished),
  };
}

/** Starts the built command line, and stops it when the running test ends. */
export function startCli(args: string[], options: CliOptions = {}): RunningCli {
  const cli = spawnCli(args, options);
  onTestFinished(async () => void (await cli.stop()));
  return cli;
}

/** Runs the built command line to its end. */
export const runCli = (args: string[], options: CliOptions = {}) => spawnCli(args, options).finished;

/** Runs a command with `--json`, insists that it succeeds, and returns its value. */
export async function runJson(args: string[], options?: CliOptions): Promise<any> {
  const { status, stdout, stderr } = await runCli([...args, '--json'], options);
  if (status !== 0) throw new Error(`subslot ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
