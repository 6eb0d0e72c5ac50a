// Finds Electron's program, from Node. The `electron` package holds only a script that downloads it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const FIRST_BYTE_TIMEOUT_MS = 5000;
const PROGRAMS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'Electron.app/Contents/MacOS/Electron',
  win32: 'electron.exe',
};

export function electronPackage(): string | undefined {
  try {
    return dirname(createRequire(import.meta.url).resolve('electron/package.json'));
  } catch {
    return undefined;
  }
}

export function findElectron(): string | undefined {
  // The command line of a packaged app runs on Electron already.
  if (process.versions.electron) return process.execPath;
  const installed = electronPackage();
  // The installer writes path.txt last.
  const unpacked = installed && existsSync(join(installed, 'path.txt')) && join(installed, 'dist');
  const folder = process.env.ELECTRON_OVERRIDE_DIST_PATH || unpacked;
  const program = folder && join(folder, PROGRAMS[process.platform] ?? 'electron');
  return program && existsSync(program) ? program : undefined;
}

export function hasDisplay(): boolean {
  return process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

/** Runs the package's installer, and gives up early on a network that stays silent. */
export async function downloadElectron(
  installed: string,
  onUnderWay: () => void,
  signal: AbortSignal,
): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'subslot-electron-'));
  const env = { ...process.env, TMPDIR: scratch, TEMP: scratch };
  const installer = spawn(process.execPath, [join(installed, 'install.js')], {
    env,
    stdio: 'ignore',
    signal,
  });
  const startMs = performance.now();
  const watch = setInterval(() => {
    const underWay = existsSync(join(installed, 'dist')) || holdsArchive(scratch);
    if (underWay) onUnderWay();
    else if (performance.now() - startMs > FIRST_BYTE_TIMEOUT_MS) installer.kill();
    else return;
    clearInterval(watch);
  }, 250);
  // Whatever went wrong, the program is then simply not found.
  await once(installer, 'close').catch(() => {});
  clearInterval(watch);
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
}

function holdsArchive(folder: string): boolean {
  try {
    return readdirSync(folder, { recursive: true }).some((name) => String(name).endsWith('.zip'));
  } catch {
    // The installer removed a folder during the listing.
    return false;
  }
}
