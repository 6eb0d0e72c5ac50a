import { MICROFRAMES_PER_SECOND } from '../protocol/usb';

/** Both a nominal rate and a feedback value are whole numbers of these parts of a slot. */
const PARTS_PER_SLOT = 65_536 * MICROFRAMES_PER_SECOND;

/** The accumulator rule of Audio Data Formats 2.0, 2.3.1.1: a large packet goes as soon as it is due. */
export class PacketSizer {
  private partsPerPacket = 0;
  private parts = 0;

  restart(rateHz: number, microframesPerPacket: number): void {
    this.partsPerPacket = rateHz * microframesPerPacket * (PARTS_PER_SLOT / MICROFRAMES_PER_SECOND);
    this.parts = 0;
  }

  /** Takes a feedback value. Zero, which means "not measured yet", changes nothing. */
  follow(feedback: number, fractionBits: number): void {
    if (feedback > 0) this.partsPerPacket = feedback * (PARTS_PER_SLOT / (1 << fractionBits));
  }

  next(): number {
    this.parts += this.partsPerPacket;
    const slots = (this.parts / PARTS_PER_SLOT) | 0;
    this.parts -= slots * PARTS_PER_SLOT;
    return slots;
  }
}
