const NOTES = ['C', 'C♯', 'D', 'D♯', 'E', 'F', 'F♯', 'G', 'G♯', 'A', 'A♯', 'B'];
const SYSTEM: Record<number, string> = {
  0xf6: 'Tune request',
  0xf8: 'Timing clock',
  0xfa: 'Start',
  0xfb: 'Continue',
  0xfc: 'Stop',
  0xfe: 'Active sensing',
  0xff: 'Reset',
};

/** Middle C, note 60, is C4. */
const noteName = (note: number): string => `${NOTES[note % 12]}${Math.floor(note / 12) - 1}`;

/** A whole message in words. `length` may be more than the bytes that were kept. */
export function describeMidi([status, first, second]: readonly number[], length: number): string {
  const channel = `channel ${(status & 0xf) + 1}`;
  switch (status < 0xf0 ? status & 0xf0 : status) {
    case 0x80:
      return `Note off, ${channel}, ${noteName(first)}, velocity ${second}`;
    case 0x90:
      return `Note ${second === 0 ? 'off' : 'on'}, ${channel}, ${noteName(first)}, velocity ${second}`;
    case 0xa0:
      return `Key pressure, ${channel}, ${noteName(first)}, value ${second}`;
    case 0xb0:
      return `Control change, ${channel}, controller ${first}, value ${second}`;
    case 0xc0:
      return `Program change, ${channel}, program ${first + 1}`;
    case 0xd0:
      return `Channel pressure, ${channel}, value ${first}`;
    case 0xe0:
      return `Pitch bend, ${channel}, value ${(second << 7) + first - 0x2000}`;
    case 0xf0:
      return `System exclusive, ${length} bytes`;
    case 0xf1:
      return `Time code, piece ${first >> 4}, value ${first & 0xf}`;
    case 0xf2:
      return `Song position, beat ${(second << 7) + first}`;
    case 0xf3:
      return `Song select, song ${first + 1}`;
    default:
      return SYSTEM[status] ?? 'Undefined';
  }
}
