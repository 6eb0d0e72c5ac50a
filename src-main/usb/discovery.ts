import type { UsbBus } from './port';

/** The virtual board, then the real devices. */
export function systemBus(virtual: UsbBus): UsbBus {
  return virtual;
}
