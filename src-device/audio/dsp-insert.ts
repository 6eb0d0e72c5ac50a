import type { Block } from '../audio-io';
import { ACK, answer, type Reply } from '../endpoint0/reply';
import { DSP_REQUEST } from '../protocol/dsp';
import { DIRECTION_IN, Recipient, RequestKind, type SetupPacket } from '../protocol/usb';

/** Processing on the way to the audio driver: a frame out for every frame in (design guide 4.4.2). */
export interface Effect {
  /** Forgets its past, and prepares for this rate. */
  restart(rateHz: number): void;
  /** Changes one frame in place: `samples[at]` is output 1. `depth` runs from 0, no change, to 1. */
  process(samples: Int32Array, at: number, channels: number, depth: number): void;
}

const FADE_SECONDS = 0.01;

/** The insert point. It fades its effect in and out, and while that is off it touches nothing. */
export class DspInsert {
  enabled = false;
  private depth = 0;
  private rateHz = 0;

  constructor(private readonly effect: Effect) {}

  restart(rateHz: number): void {
    this.rateHz = rateHz;
    this.depth = 0;
  }

  process({ samples, channels, stride }: Block, frames: number): void {
    if (this.depth === 0) {
      if (!this.enabled) return;
      this.effect.restart(this.rateHz);
    }
    const step = (this.enabled ? 1 : -1) / (FADE_SECONDS * this.rateHz);
    for (let frame = 0; frame < frames; frame++) {
      this.depth = Math.max(0, Math.min(1, this.depth + step));
      this.effect.process(samples, frame * stride, channels, this.depth);
    }
  }

  handleRequest(setup: SetupPacket): Reply | undefined {
    const isVendor = (setup.requestType & ~DIRECTION_IN) === (RequestKind.vendor | Recipient.device);
    if (!isVendor || setup.request !== DSP_REQUEST) return undefined;
    if (setup.index !== 0) return 'stall';
    if (setup.requestType & DIRECTION_IN) return answer([Number(this.enabled)]);
    if (setup.value > 1 || setup.length > 0) return 'stall';
    this.enabled = setup.value === 1;
    return ACK;
  }
}
