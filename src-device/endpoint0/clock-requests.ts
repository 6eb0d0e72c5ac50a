import type { AudioIo } from '../audio-io';
import { type Board, clockSourcesOf } from '../boards/board';
import { Class2Request, CLOCK_SELECTOR_CONTROL, ClockControl } from '../protocol/audio-class';
import { readUnsigned, u16, u32 } from '../protocol/bytes';
import type { ClockSourceKind } from '../protocol/xmos';
import type { EntityHandler } from './control-request';
import { ACK, answer, type Reply } from './reply';

/** The one rate that the whole board shares. */
export interface RateControl {
  readonly ratesHz: readonly number[];
  /** The reply is held until audio runs again. */
  change(rateHz: number): Reply;
}

export function clockSourceHandler(source: ClockSourceKind, io: AudioIo, rate: RateControl): EntityHandler {
  return ({ reading, attribute, selector, data }) => {
    const current = attribute === Class2Request.current;
    if (selector === ClockControl.valid)
      return reading && current ? answer([Number(io.isClockValid(source))]) : 'stall';
    if (selector !== ClockControl.rate) return 'stall';
    if (reading && attribute === Class2Request.range) {
      const ranges = rate.ratesHz.flatMap((rateHz) => [rateHz, rateHz, 0].flatMap(u32));
      return answer([...u16(rate.ratesHz.length), ...ranges]);
    }
    if (!current) return 'stall';
    if (reading) return answer(u32(io.rateHz));
    if (data.length !== 4) return ACK;
    const rateHz = readUnsigned(data, 0, 4);
    return rate.ratesHz.includes(rateHz) ? rate.change(rateHz) : 'stall';
  };
}

export function clockSelectorHandler(board: Board, io: AudioIo): EntityHandler {
  const pins = clockSourcesOf(board);
  return ({ reading, attribute, selector, data }) => {
    if (attribute !== Class2Request.current || selector !== CLOCK_SELECTOR_CONTROL) return 'stall';
    if (reading) return answer([pins.indexOf(io.clockSource) + 1]);
    if (data.length !== 1) return 'stall';
    if (data[0] < 1 || data[0] > pins.length) return board.generation === 'current' ? 'stall' : ACK;
    io.clockSource = pins[data[0] - 1];
    return ACK;
  };
}
