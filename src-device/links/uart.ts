import { REFERENCE_CLOCK_HZ } from '../time';
import type { MidiCells } from './line';
import { Queue } from './queue';

export const MIDI_BAUD = 31_250;
const MIDI_BIT_TICKS = REFERENCE_CLOCK_HZ / MIDI_BAUD;
/** A start bit, eight data bits from the lowest, and a stop bit. */
export const UART_FRAME_BITS = 10;

export const uartFrame = (byte: number): number => (1 << 9) | (byte << 1);

export class UartTransmitter implements MidiCells {
  readonly bytes: Queue;
  levels = 0;
  count = 0;
  private ticks = 0;
  /** The rest of the byte being sent. Its stop bit is a 1, so this is 0 only between bytes. */
  private shifter = 0;

  constructor(capacityBytes: number) {
    this.bytes = new Queue(capacityBytes);
  }

  /** Leaves the bit times that ended in `levels` and `count`. */
  advance(referenceTicks: number): void {
    this.levels = this.count = 0;
    if (this.shifter === 0 && this.bytes.length === 0) return void (this.ticks = 0);
    for (this.ticks += referenceTicks; this.ticks >= MIDI_BIT_TICKS; this.ticks -= MIDI_BIT_TICKS) {
      if (this.shifter === 0) this.shifter = this.bytes.length > 0 ? uartFrame(this.bytes.shift()) : 1;
      this.levels |= (this.shifter & 1) << this.count++;
      this.shifter >>= 1;
    }
  }
}

export class UartReceiver {
  framingErrors = 0;
  private shifter = 0;
  private bits = 0;

  constructor(private readonly onByte: (byte: number) => void) {}

  /** Null, or no cells, is the idle line: high. */
  receive(cells: MidiCells | null): void {
    if (cells && cells.count > 0) {
      for (let cell = 0; cell < cells.count; cell++) this.take((cells.levels >> cell) & 1);
    } else {
      while (this.bits > 0) this.take(1);
    }
  }

  private take(level: number): void {
    if (this.bits === 0 && level === 1) return;
    this.shifter |= level << this.bits;
    if (++this.bits < UART_FRAME_BITS) return;
    if (level === 1) this.onByte((this.shifter >> 1) & 0xff);
    else this.framingErrors++;
    this.shifter = this.bits = 0;
  }
}
