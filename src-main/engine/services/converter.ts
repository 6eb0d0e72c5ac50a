import { setTimeout as sleep } from 'node:timers/promises';
import { ConvertedInput } from '../../../src-device/asrc/converted-input';
import {
  type ConvertedInputName,
  converterContract,
  type ConverterStatus,
} from '../../api/contract/converter';
import { SubslotError } from '../../errors';
import { implement } from '../../rpc/service';
import { polled } from '../../rpc/state';
import { readConverterStatus } from '../bench/converter-status';
import type { EngineFeature } from '../engine-context';

const STATUS_INTERVAL_MS = 200;
const BUTTON_POLL_MS = 5;

const converter: EngineFeature = ({ engine: { bench } }) => {
  let presses: Promise<unknown> = Promise.resolve();

  function converterOf(name: ConvertedInputName): ConvertedInput | null {
    const buffer = bench.hardware?.inputs[name]?.buffer;
    return buffer instanceof ConvertedInput ? buffer : null;
  }

  function statusOf(name: ConvertedInputName): ConverterStatus | null {
    const input = converterOf(name);
    return input && bench.hardware && readConverterStatus(input, bench.hardware);
  }

  /** The board's time passes in bursts, so the button is held until the firmware has seen it. */
  async function press(): Promise<void> {
    const panel = bench.hardware?.frontPanel;
    if (!panel) throw new SubslotError('This board has no rate button; choose the board asrc.', 'usage');
    for (const down of [true, false]) {
      panel.buttonDown = down;
      while (!panel.steady && bench.hardware?.frontPanel === panel)
        await sleep(BUTTON_POLL_MS, null, { ref: false });
    }
  }

  return implement(converterContract, {
    calls: {
      async pressButton() {
        await (presses = presses.then(press, press));
      },
      setDither({ input, on }) {
        const converted = converterOf(input);
        if (!converted)
          throw new SubslotError('That input has no rate converter; choose a board that has one.', 'usage');
        converted.converter.dither = on;
      },
    },
    topics: {
      status: polled(() => ({ spdif: statusOf('spdif'), adat: statusOf('adat') }), STATUS_INTERVAL_MS),
    },
  });
};

export default converter;
