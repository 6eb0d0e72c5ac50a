import { loadFirmwareFile } from '../../dfu/firmware-file';
import { planUpdate } from '../../dfu/plan';
import { backup, recover, revert, update } from '../../dfu/procedures';
import { listBackups } from '../../dfu/records';
import { describeTarget } from '../../dfu/target';
import type { TargetReport } from '../../dfu/types';
import { upgradeImage } from '../../dfu/upgrade-image';
import { versionText } from '../../dfu/wording';
import { SubslotError } from '../../errors';
import { implement } from '../../rpc/service';
import { firstValue } from '../../rpc/state';
import { writeAtomically } from '../../store/files';
import { dataPath } from '../../store/home';
import type { Feature } from '../app-context';
import { devicesContract } from '../contract/devices';
import { firmwareContract } from '../contract/firmware';
import { flashContract } from '../contract/flash';
import { FirmwareRuns } from '../firmware-runs';

const feature: Feature = (app) => {
  const runs = new FirmwareRuns(app);
  const devices = app.api.client(devicesContract);
  const flash = app.engine.client(flashContract);

  const idOf = async (device?: string): Promise<string> =>
    device === undefined
      ? (await firstValue(devices.topics.list)).selected
      : devices.calls.resolve({ device });

  async function describe(device?: string): Promise<TargetReport> {
    const id = await idOf(device);
    runs.refuseWhileRunning();
    return describeTarget(app.bus, id);
  }

  /** USB has no request for it, so only our own board's is known. */
  const capacityOf = async ({ virtual }: TargetReport): Promise<number | undefined> =>
    virtual ? (await firstValue(flash.topics.status)).capacityBytes : undefined;

  return implement(firmwareContract, {
    calls: {
      describe: ({ device }) => describe(device),
      async plan({ device, path }) {
        const { report } = await loadFirmwareFile(path);
        const target = await describe(device);
        return planUpdate(report, target, await capacityOf(target));
      },
      async update({ device, path, sha256, force, ...request }) {
        const file = await loadFirmwareFile(path);
        const { name } = file.report;
        if (file.report.sha256 !== sha256) {
          throw new SubslotError(`${name} has changed since it was checked; check it again.`, 'changed');
        }
        return runs.start(
          'update',
          { ...request, id: await idOf(device), file: { path, name } },
          async (target, context) =>
            update(target, file, { ...context, force, capacityBytes: await capacityOf(target) }),
        );
      },
      revert: async ({ device, ...request }) =>
        runs.start('revert', { ...request, id: await idOf(device) }, revert),
      backup: async ({ device, path, ...request }) =>
        runs.start('backup', { ...request, id: await idOf(device), backupPath: path }, backup),
      recover: async ({ device, ...request }) =>
        runs.start('recover', { ...request, id: await idOf(device) }, recover),
      cancel: () => runs.cancel(),
      dismiss: () => runs.dismiss(),
      log: () => runs.log?.lines ?? [],
      backups: listBackups,
      async makeImage({ bcd }) {
        const board = await flash.calls.board();
        const path = dataPath('firmware', 'images', `${board.id}-${versionText(bcd)}.bin`);
        await writeAtomically(path, upgradeImage(board, bcd), { makeFolder: true });
        return path;
      },
    },
    topics: { run: runs.state.feed },
    close: () => runs.close(),
  });
};

export default feature;
