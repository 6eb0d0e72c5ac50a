import { MICROFRAMES_PER_SECOND } from '../../../src-device/protocol/usb';
import type { EngineFeature } from '../engine-context';
import { wireService } from '../host/wire-service';

const STANDSTILL_MS = 50;

const wire: EngineFeature = ({ engine }) => {
  // Time stands still while an external host is paused, but a held request or a reboot must still finish.
  let lastMicroframes = engine.microframes;
  const timer = setInterval(() => {
    if (engine.device.busy && engine.microframes === lastMicroframes)
      engine.run((STANDSTILL_MS * MICROFRAMES_PER_SECOND) / 1000);
    lastMicroframes = engine.microframes;
  }, STANDSTILL_MS);
  const service = wireService(engine);
  return { ...service, close: () => (clearInterval(timer), service.close()) };
};

export default wire;
