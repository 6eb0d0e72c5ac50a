// USB-MIDI 1.0, section 4. An event is four bytes, held here as a little-endian word: cable and code index,
// then up to three bytes of MIDI.

export const SYSEX_START = 0xf0;
export const SYSEX_END = 0xf7;
export const FIRST_REAL_TIME = 0xf8;

const Code = { common2: 0x2, common3: 0x3, sysex: 0x4, sysexEnd1: 0x5, singleByte: 0xf } as const;
/** By code index (table 4-1). The first two are reserved. */
const EVENT_BYTES = [0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1];

/** How many bytes of MIDI an event carries. */
export const midiBytesIn = (event: number): number => EVENT_BYTES[event & 0xf];

function codeFor(status: number): number {
  if (status < SYSEX_START) return status >> 4;
  if (status === SYSEX_START) return Code.sysex;
  if (status === 0xf2) return Code.common3;
  // A common message of one byte shares its code with the end of a SysEx.
  return status === 0xf1 || status === 0xf3 ? Code.common2 : Code.sysexEnd1;
}

/** Gathers a stream of MIDI bytes into events on cable 0. */
export class MidiParser {
  /** The status that data bytes belong to; 0 if there is none and they are to be ignored. */
  private status = 0;
  private bytes = 0;
  private count = 0;

  constructor(private readonly onEvent: (event: number) => void) {}

  take(byte: number): void {
    // Real-time bytes may come anywhere, and disturb nothing.
    if (byte >= FIRST_REAL_TIME) return this.onEvent(Code.singleByte | (byte << 8));
    if (byte >= 0x80) {
      // Any status ends a SysEx. The host is given the end byte even if the line left it out.
      if (this.status === SYSEX_START) {
        this.add(SYSEX_END);
        this.emit(Code.sysex + this.count);
      }
      this.bytes = this.count = 0;
      this.status = byte === SYSEX_END ? 0 : byte;
    } else if (this.count === 0 && this.status !== 0 && this.status !== SYSEX_START) {
      this.add(this.status);
    }
    if (this.status === 0) return;
    this.add(byte);
    const code = codeFor(this.status);
    if (this.count < EVENT_BYTES[code]) return;
    this.emit(code);
    // Only channel messages have running status.
    if (this.status > SYSEX_START) this.status = 0;
  }

  private add(byte: number): void {
    this.bytes |= byte << (8 * ++this.count);
  }

  private emit(code: number): void {
    this.onEvent(this.bytes | code);
    this.bytes = this.count = 0;
  }
}
