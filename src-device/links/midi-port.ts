import type { MidiCells } from './line';
import { midiBytesIn, MidiParser } from './midi-events';
import { Queue } from './queue';
import { UartReceiver, UartTransmitter } from './uart';

/** Room for two of the largest packets, so that the UART never waits for the host. */
const OUT_BYTES = 768;
/** The line cannot be held back, so this much waits for a host that is not reading: 1.3 s at the least. */
const IN_EVENTS = 4096;
const MAX_PACKET_BYTES = 512;

/** The MIDI bulk endpoints and their UART (design guide 3.12). */
export class MidiPort {
  readonly out = new UartTransmitter(OUT_BYTES);
  readonly in = new UartReceiver((byte) => this.parser.take(byte));
  /** Events that came while the queue for the host was full. */
  lostEvents = 0;
  private readonly events = new Queue(IN_EVENTS);
  private readonly parser = new MidiParser((event) => {
    if (this.events.room > 0) this.events.push(event);
    else this.lostEvents++;
  });

  advance(referenceTicks: number, input: MidiCells | null): void {
    this.in.receive(input);
    this.out.advance(referenceTicks);
  }

  /** An OUT packet. False means NAK: none of it was taken, and the host will send it again. */
  receive(wire: Uint8Array, length: number): boolean {
    const { bytes } = this.out;
    if (bytes.room < (length >> 2) * 3) return false;
    for (let at = 0; at + 4 <= length; at += 4) {
      for (let byte = 1; byte <= midiBytesIn(wire[at]); byte++) bytes.push(wire[at + byte]);
    }
    return true;
  }

  /** An IN packet. Returns its length, or 0 if there is nothing to send. */
  transmit(wire: Uint8Array, maxBytes = MAX_PACKET_BYTES): number {
    let length = 0;
    while (this.events.length > 0 && length + 4 <= maxBytes) {
      const event = this.events.shift();
      for (let shift = 0; shift < 32; shift += 8) wire[length++] = event >> shift;
    }
    return length;
  }
}
