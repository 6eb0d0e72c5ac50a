import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { dataPath } from './home';

/** A claim this old is from a process that hangs, or whose id has since gone to another. */
const STALE_MS = 60_000;
const RETRY_MS = 40;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Each process leaves a file and then looks for another's, so two can never both find none. */
function claim(prefix: string): boolean {
  const own = `${prefix}${process.pid}`;
  mkdirSync(dataPath(), { recursive: true });
  writeFileSync(dataPath(own), '');
  let alone = true;
  for (const file of readdirSync(dataPath()).filter((name) => name.startsWith(prefix) && name !== own)) {
    const ageMs = Date.now() - (statSync(dataPath(file), { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    if (Math.abs(ageMs) < STALE_MS && isAlive(Number(file.slice(prefix.length)))) alone = false;
    else rmSync(dataPath(file), { force: true });
  }
  return alone;
}

/** Runs `work` while no other process does so under that name in this data folder. */
export async function withLock<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const prefix = `.${name}.lock.`;
  const release = (): void => rmSync(dataPath(`${prefix}${process.pid}`), { force: true });
  try {
    while (!claim(prefix)) {
      release();
      await delay(RETRY_MS * (0.5 + Math.random()));
    }
  } catch {
    // A data folder that cannot be written to has nothing to lose.
    return work();
  }
  return work().finally(release);
}
