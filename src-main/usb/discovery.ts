import { nativeBus } from './native/native-bus';
import type { UsbBus } from './port';

/** The virtual board, then the real devices. */
export function systemBus(virtual: UsbBus, native: UsbBus = nativeBus()): UsbBus {
  return {
    list: async () => (await Promise.all([virtual.list(), native.list()])).flat(),
    open: (id) => (id.startsWith('usb:') ? native : virtual).open(id),
    watch(onChange) {
      const stops = [virtual.watch(onChange), native.watch(onChange)];
      return () => stops.forEach((stop) => stop());
    },
  };
}
