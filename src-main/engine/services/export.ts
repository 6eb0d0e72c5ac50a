import { exportContract, type ExportState } from '../../api/contract/export';
import { SubslotError } from '../../errors';
import { implement } from '../../rpc/service';
import { polled } from '../../rpc/state';
import type { EngineFeature } from '../engine-context';
import { UsbIpServer } from '../usbip/server';

const STATE_INTERVAL_MS = 100;

const usbExport: EngineFeature = ({ engine, notify }) => {
  const server = new UsbIpServer(engine.device, {
    onHost: (host) => engine.setExternalHost(host),
    complain: (reason) => notify('warning', `A USB/IP client was disconnected, because it ${reason}.`),
  });
  // A bus reset into or out of DFU mode is a boot too, but the board stays on the bus.
  engine.onBoot(() => engine.device.connected || server.unplug());

  const state = (): ExportState => ({
    port: server.port,
    attached: server.host !== null,
    playing: server.host?.isStreaming('out') ?? false,
    recording: server.host?.isStreaming('in') ?? false,
  });

  return implement(exportContract, {
    calls: {
      start({ port }) {
        const { id, usb } = engine.device.board;
        if (usb) return server.listen(port);
        throw new SubslotError(`The board ${id} has no USB to export; choose another board.`, 'unsupported');
      },
      stop: () => server.close(),
    },
    topics: { state: polled(state, STATE_INTERVAL_MS) },
    close: () => server.close(),
  });
};

export default usbExport;
