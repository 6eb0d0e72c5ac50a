import { devicesContract } from '../../api/contract/devices';
import type { Api } from '../../rpc/contract';
import { firstValue } from '../../rpc/state';
import { withLock } from '../../store/lock';
import { onExit } from './lifetime';
import { withApp } from './with-app';

export interface DeviceChoice {
  device?: string;
  board?: string;
  takeOver?: boolean;
}

async function withTakeOver<Result>(api: Api, device: string, work: () => Promise<Result>): Promise<Result> {
  const { calls, topics } = api.client(devicesContract);
  const { devices } = await firstValue(topics.list);
  // The panel took it over, so the panel hands it back.
  if (devices.find(({ id }) => id === device)?.takeOver === 'active') return work();
  const handBack = (): Promise<void> => calls.handBack({ device });
  const withdraw = onExit(handBack);
  try {
    await calls.takeOver({ device });
    return await work();
  } finally {
    await handBack().finally(withdraw);
  }
}

/** Gives `work` the id of the device that the options mean. Commands take turns, so none loses another's change. */
export function withDevice<Result>(
  { device: wanted, board, takeOver }: DeviceChoice,
  work: (api: Api, device: string) => Promise<Result>,
): Promise<Result> {
  return withLock('command', () =>
    withApp({ board }, async (api) => {
      const device = await api
        .client(devicesContract)
        .calls.resolve({ device: wanted ?? (board && 'virtual') });
      return takeOver ? withTakeOver(api, device, () => work(api, device)) : work(api, device);
    }),
  );
}
