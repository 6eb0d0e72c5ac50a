import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll } from 'vitest';

fc.configureGlobal({ seed: 48_000 });

// No test may touch the user's own settings.
const home = mkdtempSync(join(tmpdir(), 'subslot-home-'));
process.env.SUBSLOT_HOME = home;
afterAll(() => rmSync(home, { recursive: true, force: true }));
