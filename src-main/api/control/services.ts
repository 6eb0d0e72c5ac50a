import { DeviceManager, type ManagerOptions } from '../../control/devices/device-manager';
import type { Service } from '../../rpc/service';
import type { ControlContext } from './context';
import { controlsService, deskService, historyService } from './controls';
import { devicesService, memoryService, metersService, wireLogService } from './devices';
import { presetsService } from './presets';

const SERVICES = [
  devicesService,
  controlsService,
  deskService,
  historyService,
  memoryService,
  metersService,
  presetsService,
  wireLogService,
];

/** Every service for controlling the devices on one bus. */
export function controlServices(options: ManagerOptions): Service[] {
  const devices = new DeviceManager(options);
  const context: ControlContext = {
    devices,
    warn: (text) => options.notify('warning', text),
    async change(device, work) {
      const connection = await devices.connection(device);
      const result = await work(connection);
      // The virtual board ends with such an app, so a change that is not saved has not happened.
      if (options.shortLived && connection.session.controller.port.info.virtual)
        await connection.memory.flush();
      return result;
    },
  };
  return SERVICES.map((service) => service(context));
}
