// Installs the package as a user would, outside the checkout. It needs the npm registry.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { firstDifference, noiseSamples, readAudio, writeWav } from '../support/audio-files';
import { runCli, runJson } from '../support/cli';
import { projectRoot } from '../support/files';
import { startNullSink } from '../support/pulse';
import { serveApp } from '../support/served-app';

const NO_COMPILER = { CC: 'no-compiler', CXX: 'no-compiler' };
const RATE_HZ = 48_000;

const folder = mkdtempSync(join(tmpdir(), 'subslot-install-'));
const at = (...parts: string[]) => join(folder, ...parts);
const samples = noiseSamples(RATE_HZ / 4, 2);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function run(program: string, args: string[], cwd = folder, env = {}) {
  const options = { cwd, env: { ...process.env, ...env } };
  return (await promisify(execFile)(program, args, options)).stdout.trim();
}

const install = (prefix: string, args: string[], env = {}) =>
  run('npm', ['install', '--prefer-offline', '--prefix', at(prefix), ...args], folder, env);

/** A repository of the working tree, so that what is not committed yet is tested too. */
async function makeRepository() {
  const listing = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard'], projectRoot);
  for (const name of listing.split('\n')) {
    if (existsSync(join(projectRoot, name))) cpSync(join(projectRoot, name), at('repository', name));
  }
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']]) {
    await run('git', args, at('repository'));
  }
  return `git+${pathToFileURL(at('repository'))}`;
}

async function installTarballs() {
  const tarball = at(await run('npm', ['pack', '--silent', '--pack-destination', folder], projectRoot));
  await install('built', ['--global', tarball]);
  // The addon was linked to its library's old path, as it is in a packaged app.
  renameSync(at('built'), at('moved'));
  await install('plain', ['--global', tarball], NO_COMPILER);
  await install('node', ['node@24']);
}

beforeAll(async () => {
  await writeWav(at('in.wav'), samples, { rateHz: RATE_HZ, channels: 2, bits: 24 });
  await run('sox', ['in.wav', 'in.ogg']);
  const url = await makeRepository();
  // Side by side, since each mostly keeps one core busy.
  await Promise.all([installTarballs(), install('git', [url], NO_COMPILER)]);
}, 600_000);

test('the second Node is version 24', async () => {
  expect(await run(at('node/node_modules/.bin/node'), ['--version'])).toMatch(/^v24\./);
});

test.each([
  ['the tarball', [at('moved/bin/subslot')], true],
  ['the tarball under Node 24', [at('node/node_modules/.bin/node'), at('moved/bin/subslot')], true],
  ['the tarball with no compiler', [at('plain/bin/subslot')], false],
  ['a git URL with no compiler', [at('git/node_modules/.bin/subslot')], false],
])('%s serves the panel, renders and plays', async (_, command, hasPortAudio) => {
  const sink = (await startNullSink(RATE_HZ))!;
  onTestFinished(sink.stop);
  const options = { command, cwd: folder, env: sink.env };

  const { url, home, server } = await serveApp(options);
  const [, script] = /src="(.*?)"/.exec(await (await fetch(url)).text())!;
  expect((await fetch(new URL(script, url))).status).toBe(200);
  expect(await runJson(['get', 'rate', '--device', 'virtual'], { ...options, home })).toEqual({
    rate: RATE_HZ,
  });
  await server.stop();

  await runJson(['render', 'in.wav', 'out.wav'], options);
  expect(firstDifference((await readAudio(at('out.wav'))).samples, samples)).toBe(-1);
  rmSync(at('out.wav'));
  // The decoders are not bundled.
  expect(await runJson(['render', 'in.ogg', 'out.wav'], options)).toMatchObject({ frames: RATE_HZ / 4 });
  rmSync(at('out.wav'));

  const remedy = hasPortAudio ? 'PortAudio has' : 'install a C++ compiler';
  expect(await runJson(['doctor'], options)).toEqual(
    expect.arrayContaining([
      { name: 'Audio output', ok: hasPortAudio, detail: expect.stringContaining(remedy) },
      { name: 'Electron', ok: false, detail: expect.stringContaining('npm install') },
      expect.objectContaining({ name: 'USB library', ok: true }),
    ]),
  );

  const heard = new Set<number>();
  await sink.record((block) => block.forEach((sample) => heard.add(sample)));
  const played = await runCli(['play', 'in.wav', ...(hasPortAudio ? [] : ['--speakers', 'none'])], options);
  expect(played).toMatchObject({ status: 0 });
  const heardShare = () => samples.filter((sample) => heard.has(sample)).length / samples.length;
  if (hasPortAudio) await expect.poll(heardShare, { timeout: 30_000 }).toBeGreaterThan(0.5);
});
