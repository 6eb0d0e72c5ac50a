export const LINK_KINDS = ['spdif', 'adat', 'i2s', 'midi'] as const;
export type LinkKind = (typeof LINK_KINDS)[number];

export const LINK_NAMES: Record<LinkKind, string> = {
  spdif: 'S/PDIF',
  adat: 'ADAT',
  i2s: 'I2S',
  midi: 'MIDI',
};
export const I2S_LINE_NAMES = ['bclk', 'lrclk', 'data'] as const;
