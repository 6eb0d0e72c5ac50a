import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { SubslotError } from '../errors';
import { dataPath } from './home';

const PATIENCE_MS = 60_000;
const RETRY_MS = 40;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Each process leaves a file and then looks for another's, so two can never both find none. */
function rival(name: string): number | undefined {
  mkdirSync(dataPath('locks'), { recursive: true });
  writeFileSync(claimPath(name, process.pid), '');
  const claims = readdirSync(dataPath('locks')).map((file) => Number(file.replace(`${name}.`, '')));
  const others = claims.filter((pid) => pid > 0 && pid !== process.pid);
  for (const pid of others) if (!isAlive(pid)) rmSync(claimPath(name, pid), { force: true });
  return others.find(isAlive);
}

const claimPath = (name: string, pid: number): string => dataPath('locks', `${name}.${pid}`);

/** Runs `work` while no other process does so under that name. A process that has died holds nothing. */
export async function withLock<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const release = (): void => rmSync(claimPath(name, process.pid), { force: true });
  const deadlineMs = performance.now() + PATIENCE_MS;
  for (;;) {
    let holder: number | undefined;
    try {
      holder = rival(name);
    } catch {
      // A data folder that cannot be written to has nothing to lose.
      return work();
    }
    if (holder === undefined) return work().finally(release);
    release();
    if (performance.now() > deadlineMs) {
      throw new SubslotError(
        `Another subslot command (process ${holder}) has not finished; end it, or delete ${claimPath(name, holder)}.`,
        'busy',
      );
    }
    await delay(RETRY_MS * (0.5 + Math.random()));
  }
}
