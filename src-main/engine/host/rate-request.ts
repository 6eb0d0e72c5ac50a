import type { UsbLayout } from '../../../src-device/boards/usb-layout';
import {
  Class1Request,
  Class2Request,
  ClockControl,
  ENDPOINT_RATE_CONTROL,
} from '../../../src-device/protocol/audio-class';
import { u24, u32 } from '../../../src-device/protocol/bytes';
import { Recipient, RequestKind, type SetupPacket } from '../../../src-device/protocol/usb';
import { Entity } from '../../../src-device/protocol/xmos';

/** Class 2 sets the rate on the clock source, and class 1 on a streaming endpoint. */
export function rateRequest(layout: UsbLayout, rateHz: number): [SetupPacket, Uint8Array] {
  if (layout.audioClass === 2) {
    const setup = {
      requestType: RequestKind.class | Recipient.interface,
      request: Class2Request.current,
      value: ClockControl.rate << 8,
      index: Entity.internalClock << 8,
      length: 4,
    };
    return [setup, Uint8Array.from(u32(rateHz))];
  }
  const setup = {
    requestType: RequestKind.class | Recipient.endpoint,
    request: Class1Request.setCurrent,
    value: ENDPOINT_RATE_CONTROL << 8,
    index: (layout.playback ?? layout.capture)?.endpoint ?? 0,
    length: 3,
  };
  return [setup, Uint8Array.from(u24(rateHz))];
}
