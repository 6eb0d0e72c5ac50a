import type { GainRange } from '../boards/board';
import { GAIN_STEPS_PER_DB } from '../protocol/audio-class';
import { u16 } from '../protocol/bytes';
import { DIRECTION_IN, type SetupPacket } from '../protocol/usb';
import { answer, type Reply } from './reply';

/** An audio class request, with wValue and wIndex taken apart. */
export interface ControlRequest {
  reading: boolean;
  /** bRequest */
  attribute: number;
  entity: number;
  /** CS */
  selector: number;
  /** CN */
  channel: number;
  data: Uint8Array;
}

/** The part of an entity that answers requests. */
export type EntityHandler = (request: ControlRequest) => Reply;

export function controlRequestOf(setup: SetupPacket, data: Uint8Array): ControlRequest {
  return {
    reading: (setup.requestType & DIRECTION_IN) !== 0,
    attribute: setup.request,
    entity: setup.index >> 8,
    selector: setup.value >> 8,
    channel: setup.value & 0xff,
    data,
  };
}

/** Minimum, maximum and step, each as two bytes. */
export function gainRangeFields({ minDb, maxDb, stepDb }: GainRange): number[][] {
  return [minDb, maxDb, stepDb].map((gainDb) => u16(Math.round(gainDb * GAIN_STEPS_PER_DB)));
}

export function gainRangeReply(range: GainRange): Reply {
  return answer([...u16(1), ...gainRangeFields(range).flat()]);
}
