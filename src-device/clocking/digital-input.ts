import type { Block } from '../audio-io';
import type { Line } from '../links/line';
import type { LineReceiver } from '../links/line-receiver';
import type { InputBuffer, ReceivedFrames } from './input-buffer';
import { PERIODS_PER_SECOND, RateCounter } from './rate-counter';

/** One digital input, from its receiver to the buffer that the audio driver reads. */
export class DigitalInput<Receiver extends LineReceiver = LineReceiver> implements ReceivedFrames {
  readonly counter = new RateCounter();
  readonly block: Block;
  frames = 0;
  rateHz = 0;
  timestamp = 0;
  now = 0;

  constructor(
    readonly kind: 'spdif' | 'adat',
    readonly receiver: Receiver,
    readonly buffer: InputBuffer,
    /** The board's input that it feeds first, from 0. */
    readonly firstChannel: number,
  ) {
    this.block = receiver.block;
  }

  /** Returns true if its validity changed. Nothing is buffered while the driver is stopped. */
  receive(line: Line | null, referenceTicks: number, timerTicks: number, running: boolean): boolean {
    const { receiver, counter } = this;
    const wasValid = counter.valid;
    receiver.receive(line);
    counter.advance(referenceTicks, receiver);
    this.frames = receiver.frames;
    this.rateHz = counter.nominalCount * (PERIODS_PER_SECOND / 2) * receiver.slotsPerChannel;
    // A line that has gone is a loss of signal, and must not count as a slip while the count catches up.
    if (wasValid && !(counter.valid && line)) this.buffer.reset();
    if (line && running) {
      this.timestamp = Math.floor(timerTicks - receiver.lagTicks) | 0;
      this.now = Math.floor(timerTicks) | 0;
      this.buffer.write(this);
    }
    return counter.valid !== wasValid;
  }
}
