// The consumer channel-status block of S/PDIF (IEC 60958-3), bit 0 of byte 0 first.

export const CHANNEL_STATUS_BYTES = 24;

const COPYING_ALLOWED = 0x04;
const NOT_AUDIO = 0x02;
const PROFESSIONAL = 0x01;
const CATEGORY = 0x7a;
const WORDS_OF_24_BITS = 0x0b;
const RATE_NOT_INDICATED = 0x1;
const RATE_CODES = new Map([
  [32_000, 0x3],
  [44_100, 0x0],
  [48_000, 0x2],
  [88_200, 0x8],
  [96_000, 0xa],
  [176_400, 0xc],
  [192_000, 0xe],
]);
/** By bits 1 to 3 of byte 4, when bit 0 says that 20 is the most. With 24 as the most, add 4. */
const WORD_BITS = [null, 16, 18, null, 19, 20, 17, null];

/** What a source says of itself. Null where it does not say. */
export interface ChannelStatus {
  professional: boolean;
  audio: boolean;
  rateHz: number | null;
  bits: number | null;
}

/** A bit of the block that the reference design sends. `channel` is 1 for left and 2 for right. */
export function channelStatusBit(bit: number, channel: number, rateHz: number): number {
  if (bit >= 32) return bit < 40 ? (WORDS_OF_24_BITS >> (bit - 32)) & 1 : 0;
  const rate = RATE_CODES.get(rateHz) ?? RATE_NOT_INDICATED;
  return ((COPYING_ALLOWED | (CATEGORY << 8) | (channel << 20) | (rate << 24)) >> bit) & 1;
}

export function readChannelStatus(block: Uint8Array): ChannelStatus {
  const audio = (block[0] & NOT_AUDIO) === 0;
  if (block[0] & PROFESSIONAL) return { professional: true, audio, rateHz: null, bits: null };
  const rateHz = [...RATE_CODES].find(([, code]) => code === (block[3] & 0xf))?.[0] ?? null;
  const bits = WORD_BITS[(block[4] >> 1) & 7];
  return { professional: false, audio, rateHz, bits: bits && bits + 4 * (block[4] & 1) };
}
