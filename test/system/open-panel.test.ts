// How `subslot` chooses its shell. Electron, its download server and the browser are all stand-ins.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { STARTED } from '../../src-main/shells/electron/arguments';
import { startCli } from '../support/cli';
import { projectRoot, scratchFolder } from '../support/files';

const patiently = { timeout: 60_000 };

interface Setting {
  electron?: string;
  mirror?: RequestListener;
  display?: string;
}

async function startSubslot({ electron, mirror, display = ':99' }: Setting) {
  const folder = scratchFolder();
  const script = (name: string, body: string) =>
    writeFileSync(join(folder, name), `#!/bin/bash\ncd '${folder}'\n${body}\n`, { mode: 0o755 });
  script('browser', 'echo "$1" >opened');
  if (electron) script('electron', electron);
  const server = createServer(mirror).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  const env = {
    DISPLAY: display,
    WAYLAND_DISPLAY: '',
    // With these, xdg-open finds no browser of the desktop's and takes ours.
    BROWSER: join(folder, 'browser'),
    XDG_CURRENT_DESKTOP: 'X-Generic',
    XDG_DATA_DIRS: folder,
    XDG_DATA_HOME: folder,
    ELECTRON_RUN_AS_NODE: '1',
    ELECTRON_OVERRIDE_DIST_PATH: folder,
    electron_config_cache: folder,
    npm_config_electron_mirror: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
  };
  const cli = startCli(['--speakers', 'none'], { home: join(folder, 'home'), env });
  return { cli, read: (name: string) => readFileSync(join(folder, name), 'utf8') };
}

test.each<[string, Setting, string]>([
  ['no display', { display: '', electron: 'exit 0' }, 'There is no display for a window'],
  [
    'a refused download',
    { mirror: (_, reply) => reply.writeHead(403).end() },
    'Electron cannot be downloaded',
  ],
  ['a silent network', { mirror: () => {} }, 'Electron cannot be downloaded'],
  [
    'an Electron that dies at once',
    { electron: 'echo "[7:0101/000000.1:FATAL:sandbox.cc(1)] No usable sandbox." >&2; exit 133' },
    'Electron does not start (No usable sandbox)',
  ],
])('with %s it says so in a line, and opens the browser', async (_, setting, obstacle) => {
  const { cli, read } = await startSubslot(setting);
  const url = await cli.waitFor(/http:\S+\n/);
  await expect.poll(() => read('opened'), patiently).toBe(url);
  expect(cli.output.stderr).toBe(`${obstacle}, so the panel opens in the browser.\n`);
});

test('a download that is under way is announced, and Ctrl+C ends it', async () => {
  const { cli } = await startSubslot({ mirror: (_, reply) => reply.writeHead(200).write('PK') });
  await expect.poll(() => cli.output.stderr, patiently).toMatch(/^Downloading Electron/);
  expect(await cli.stop('SIGINT')).toMatchObject({ status: 130, stdout: '' });
});

test('Electron gets the app and the options, and Ctrl+C asks it to quit', async () => {
  const electron = `trap 'echo asked >ended; exit 0' TERM; echo ${STARTED}
    printf '%s\\n' "\${ELECTRON_RUN_AS_NODE-unset}" "$@" >given; while :; do sleep 0.05; done`;
  const { cli, read } = await startSubslot({ electron });
  await expect
    .poll(() => read('given'), patiently)
    .toBe(`unset\n${projectRoot}\n--announce\n--speakers=none\n`);
  expect(await cli.stop('SIGINT')).toEqual({ status: 130, stdout: '', stderr: '' });
  expect(read('ended')).toBe('asked\n');
});

test.each([
  [0, 0, /^$/],
  [139, 1, /^The window ended with status 139; .*\.\n$/],
])('a window that ends with %i opens no browser', async (ending, status, message) => {
  const { cli } = await startSubslot({ electron: `echo ${STARTED}; exit ${ending}` });
  expect(await cli.finished).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
});
