import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const projectRoot = resolve(import.meta.dirname, '../..');

/** Outside data, read in place. Only tests under `test/system` and `test/browser` may need it. */
export function sharedPath(...parts: string[]): string {
  const path = resolve(process.env.SUBSLOT_SHARED ?? join(projectRoot, '../shared'), ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing: set SUBSLOT_SHARED to the outside test data.`);
  return path;
}

/** A folder that is removed when the running test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'subslot-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
