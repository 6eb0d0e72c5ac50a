import { MIDI_BAUD, UART_FRAME_BITS, UartReceiver } from '../../src-device/links/uart';
import type { LinkFindings } from './audio-decoders';

/** A byte has ten edges at the most. Some more may be ringing; many more are some other signal. */
const MAX_EDGES = 30;

/** Times each byte from its start edge, and gives the board's UART the level in the middle of each bit. */
export async function* decodeMidi(
  levels: AsyncIterable<Uint8Array>,
  sampleRateHz: number,
  findings: LinkFindings,
): AsyncGenerator<Uint8Array> {
  const samplesPerBit = sampleRateHz / MIDI_BAUD;
  const bytes: number[] = [];
  const uart = new UartReceiver((byte) => bytes.push(byte));
  const frame = { levels: 0, count: 0 };
  let noisyFrames = 0;
  let before = 1;
  /** Samples since the start edge; negative between bytes. */
  let elapsed = -1;
  let edges = 0;

  function take(piece: Uint8Array): void {
    for (let at = 0; at < piece.length; before = piece[at++]) {
      if (elapsed < 0) {
        if (piece[at] >= before) continue;
        frame.levels = frame.count = edges = 0;
      }
      edges += piece[at] ^ before;
      // The edge itself came half a sample before it was seen.
      if (++elapsed + 1 <= (frame.count + 0.5) * samplesPerBit) continue;
      frame.levels |= piece[at] << frame.count++;
      const isFalseStart = (frame.levels & 1) === 1;
      if (frame.count < UART_FRAME_BITS && !isFalseStart) continue;
      if (edges > MAX_EDGES) noisyFrames++;
      else if (!isFalseStart) uart.receive(frame);
      elapsed = -1;
    }
  }

  if (samplesPerBit < 2) return;
  for await (const piece of levels) {
    take(piece);
    findings.errors = uart.framingErrors + noisyFrames;
    yield Uint8Array.from(bytes.splice(0));
  }
}
