import type { UsbBus } from '../port';
import { addonFinder } from './addon-finder';
import { usbFailure } from './failures';
import { sysfsFinder } from './linux/sysfs-finder';
import { NativePort } from './native-port';
import { type DeviceFinder, type FoundDevice, isOfInterest } from './platform';

/** The addon's own events need udev to be running, and would keep a finished command alive. */
const WATCH_INTERVAL_MS = 500;

export function nativeBus(
  findAll: DeviceFinder = process.platform === 'linux' ? sysfsFinder() : addonFinder(process.platform),
): UsbBus {
  const find = async (): Promise<FoundDevice[]> =>
    (await findAll())
      .filter(isOfInterest)
      .sort((a, b) => a.info.id.localeCompare(b.info.id, 'en', { numeric: true }));

  return {
    list: async () => (await find()).map(({ info }) => info),

    async open(id) {
      const found = (await find()).find(({ info }) => info.id === id);
      if (!found) throw usbFailure('absent', id);
      const { handle, access } = await found.open();
      return new NativePort(found.info, handle, access);
    },

    watch(onChange) {
      let timer: NodeJS.Timeout | undefined;
      let stopped = false;
      let known = '';
      // The first look reports any device too, since it may have come after the caller's own list.
      const look = async (): Promise<void> => {
        const sessions = (await find()).map(({ info }) => info.session).join();
        if (stopped) return;
        timer = setTimeout(look, WATCH_INTERVAL_MS).unref();
        if (sessions === known) return;
        known = sessions;
        onChange();
      };
      void look();
      return () => {
        stopped = true;
        clearTimeout(timer);
      };
    },
  };
}
