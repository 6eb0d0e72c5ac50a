// Preloaded into the command line: kills it in the step of saving a preset that DIE_IN names.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const step = process.env.DIE_IN;
const original = fs[step];
const isPreset = (file) =>
  (typeof file === 'number' ? fs.readlinkSync(`/proc/self/fd/${file}`) : file).includes('/presets/');

fs[step] = (file, ...rest) => {
  if (!isPreset(file)) return original(file, ...rest);
  if (step === 'write') fs.writeSync(file, String(rest[0]).slice(0, 100));
  process.kill(process.pid, 'SIGKILL');
};
syncBuiltinESMExports();
