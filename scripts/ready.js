// Lets npm's scripts work in a fresh clone or after a pull: installs what is missing, and builds what is stale.
// Usage: node scripts/ready.js [--build]
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE_FOLDERS = ['src-device', 'src-main', 'src-renderer', 'scripts'];
const SOURCE_FILES = ['package.json', 'package-lock.json', 'electron.vite.config.ts'];
/** The build writes this last. */
const BUILT = 'out/renderer/index.html';

function npm(command) {
  // Our caller may have been started for a global or a production install, and npm passes that on.
  const env = { ...process.env, npm_config_global: 'false', npm_config_include: 'dev' };
  // Standard output is left to the program, which may be asked for JSON.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2], env });
  if (status !== 0) process.exit(status ?? 1);
}

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function isStale() {
  const inFolders = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const builtMs = modifiedMs(BUILT);
  return [...SOURCE_FILES, ...inFolders].some((path) => modifiedMs(path) > builtMs);
}

/** `npm install -g git+…` links to its own temporary clone, deletes the clone, and reports success. */
function isDoomedLink() {
  const { _PACOTE_NO_PREPARE_: fromGit, npm_config_global_prefix: prefix = '' } = process.env;
  const link = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/subslot');
  return fromGit && existsSync(link) && realpathSync(link) === realpathSync('.');
}

if (isDoomedLink()) {
  console.error('npm would leave a broken link; to install Subslot globally from git, add --install-links.');
  process.exit(1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const needed = Object.keys({ ...dependencies, ...devDependencies });
if (!needed.every((name) => existsSync(join('node_modules', name)))) {
  console.error('Installing the packages that Subslot needs...');
  npm(`${existsSync('node_modules') ? 'install' : 'ci'} --loglevel=error`);
}
if (process.argv.includes('--build') && isStale()) npm('run --silent build');
