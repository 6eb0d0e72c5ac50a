import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadDescriptorFile } from '../../src-main/control/descriptors/file';
import { parseDescriptors } from '../../src-main/control/descriptors/parse';
import { summarise } from '../../src-main/control/descriptors/summary';
import { sharedPath } from '../support/files';

const names = readdirSync(sharedPath('devices')).filter((name) => name.endsWith('.json'));

test.each(names)('%s reads as lsusb reads it', async (name) => {
  const path = sharedPath('devices', name);
  const device = parseDescriptors(await loadDescriptorFile(path));
  expect(summarise(device)).toEqual(JSON.parse(readFileSync(path, 'utf8')).expect);
});
