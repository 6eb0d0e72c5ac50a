import { basename } from 'node:path';
import { decodeDescriptorFile, loadDescriptorFile } from '../../control/descriptors/file';
import type { ParsedDevice } from '../../control/descriptors/model';
import { parseDescriptors } from '../../control/descriptors/parse';
import { exportInspection, inspect } from '../../inspector/inspect';
import { logged, transfersText } from '../../inspector/transfers';
import type { Inspection, LoggedTransfer } from '../../inspector/types';
import type { Feed } from '../../rpc/contract';
import { implement } from '../../rpc/service';
import { firstValue } from '../../rpc/state';
import { writeAtomically } from '../../store/files';
import type { Feature } from '../app-context';
import { inspectorContract, type InspectorSource } from '../contract/inspector';
import { type Transfer, wireLogContract } from '../contract/wire-log';

const LOG_INTERVAL_MS = 300;

const feature: Feature = ({ api }) => {
  const wireLog = api.client(wireLogContract);

  async function readDevice(device?: string): Promise<[device: ParsedDevice, name: string]> {
    const dump = await wireLog.calls.descriptors({ device });
    const bytes = (hex: string): Uint8Array => Buffer.from(hex, 'hex');
    const raw = { ...dump, device: bytes(dump.device), configurations: dump.configurations.map(bytes) };
    return [parseDescriptors(raw), dump.name];
  }

  async function inspectSource(source: InspectorSource): Promise<Inspection> {
    if ('path' in source)
      return inspect(parseDescriptors(await loadDescriptorFile(source.path)), basename(source.path));
    if (!('text' in source)) return inspect(...(await readDevice(source.device)));
    return inspect(
      parseDescriptors(decodeDescriptorFile(Buffer.from(source.text), 'The text')),
      'Pasted descriptors',
    );
  }

  /** The log of a device that could not be read is the one most wanted, so it needs no descriptors. */
  async function decode(transfers: Transfer[]): Promise<LoggedTransfer[]> {
    const [device] = await readDevice().catch(() => [null]);
    return transfers.map((transfer) => logged(transfer, device));
  }

  const transfers: Feed<LoggedTransfer[]> = (listener) => {
    let latest: Transfer[];
    let timer: ReturnType<typeof setTimeout> | undefined;
    let delayMs = 0;
    let following = true;
    const stop = wireLog.topics.transfers((value) => {
      latest = value;
      timer ??= setTimeout(() => {
        [timer, delayMs] = [undefined, LOG_INTERVAL_MS];
        void decode(latest).then((decoded) => following && listener(decoded));
      }, delayMs);
    });
    return () => {
      following = false;
      clearTimeout(timer);
      stop();
    };
  };

  return implement(inspectorContract, {
    calls: {
      inspect: inspectSource,
      exportDescriptors: async ({ source, path }) => exportInspection(await inspectSource(source), path),
      exportLog: async ({ path }) => writeAtomically(path, transfersText(await firstValue(transfers))),
    },
    topics: { transfers },
  });
};

export default feature;
