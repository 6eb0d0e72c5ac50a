// The `metadata` member of a sigrok session file: an INI file, of which we read the first device.

/** No capture may unpack to more than this: nearly three minutes of S/PDIF at 48 kHz as we write it. */
export const MAX_CAPTURE_BYTES = 4_000_000_000;
const MAX_UNIT_BYTES = 64;
const MAX_SAMPLE_RATE_HZ = 1e12;
const PREFIXES: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

export interface CapturedLine {
  name: string;
  /** Its place in a sample, from bit 0 of the first byte. */
  bit: number;
}

export interface Metadata {
  /** The samples are in the member of this name, or in those that add `-1`, `-2` and so on. */
  captureFile: string;
  sampleRateHz: number;
  unitBytes: number;
  lines: CapturedLine[];
}

function firstDevice(text: string): Map<string, string> {
  const keys = new Map<string, string>();
  let inDevice = false;
  for (const line of text.split(/[\r\n]/).map((part) => part.trim())) {
    const equals = line.indexOf('=');
    if (line.startsWith('[')) {
      if (inDevice) break;
      inDevice = /^\[device /i.test(line);
    } else if (inDevice && equals > 0) {
      keys.set(line.slice(0, equals).trim().toLowerCase(), line.slice(equals + 1).trim());
    }
  }
  return keys;
}

/** Throws the bare cause: the caller knows the file. */
export function parseMetadata(text: string): Metadata {
  const keys = firstDevice(text);
  const captureFile = keys.get('capturefile');
  if (!captureFile) throw new Error('it holds no logic samples');
  const rate = /^(\d{1,15}(?:[.,]\d{1,15})?) ?([kmg]?)(?:hz)?$/.exec(
    keys.get('samplerate')?.toLowerCase() ?? '',
  );
  const sampleRateHz = rate ? Math.round(Number(rate[1].replace(',', '.')) * PREFIXES[rate[2]]) : 0;
  if (sampleRateHz < 1 || sampleRateHz > MAX_SAMPLE_RATE_HZ)
    throw new Error('it states no usable sample rate');
  const unitBytes = Number(keys.get('unitsize'));
  if (!Number.isInteger(unitBytes) || unitBytes < 1 || unitBytes > MAX_UNIT_BYTES) {
    throw new Error(`its samples are not 1 to ${MAX_UNIT_BYTES} bytes wide`);
  }
  const lines = Array.from({ length: unitBytes * 8 }, (_, bit) => ({
    name: keys.get(`probe${bit + 1}`) ?? '',
    bit,
  })).filter(({ name }) => name !== '');
  if (lines.length === 0) throw new Error('it names no lines');
  return { captureFile, sampleRateHz, unitBytes, lines };
}

/** For samples of one byte, with the lines from bit 0. */
export function formatMetadata(sampleRateHz: number, lineNames: readonly string[]): string {
  return [
    '[global]',
    'sigrok version=0.5.2',
    '',
    '[device 1]',
    'capturefile=logic-1',
    `total probes=${lineNames.length}`,
    `samplerate=${Math.round(sampleRateHz)} Hz`,
    'total analog=0',
    ...lineNames.map((name, bit) => `probe${bit + 1}=${name}`),
    'unitsize=1',
    '',
  ].join('\n');
}
