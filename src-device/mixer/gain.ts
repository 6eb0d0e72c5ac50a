import { GAIN_STEPS_PER_DB } from '../protocol/audio-class';
import { WEIGHT_POWER_ON_OFF } from '../protocol/xmos';

export const VOLUME_FRACTION_BITS = 29;
export const WEIGHT_FRACTION_BITS = 25;
/** The most that a Q29 word holds, and that eighteen products can sum without leaving 64 bits. */
export const MAX_GAIN_DB = 12;

/** The fixed-point multiplier for a gain as it travels on the wire. */
export function multiplierOf(wireGain: number, fractionBits: number): number {
  if (wireGain <= WEIGHT_POWER_ON_OFF) return 0;
  const gainDb = Math.min(wireGain / GAIN_STEPS_PER_DB, MAX_GAIN_DB);
  return Math.round(10 ** (gainDb / 20) * 2 ** fractionBits);
}

/** A channel's Q29 multiplier under its master's. */
export function combinedVolume(masterGain: number, channelGain: number): number {
  const [master, channel] = [masterGain, channelGain].map((gain) =>
    BigInt(multiplierOf(gain, VOLUME_FRACTION_BITS)),
  );
  return Math.min(Number((master * channel) >> BigInt(VOLUME_FRACTION_BITS)), 0x7fff_ffff);
}
