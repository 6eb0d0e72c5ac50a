export const formatBytes = (bytes: readonly number[]): string =>
  bytes.map((byte) => byte.toString(16).toUpperCase().padStart(2, '0')).join(' ');

/** Reads hex as manuals print it: `90 3C 64`, `0x90, 0x3c`, `90h` or `903c64`. Undefined if it is not that. */
export function parseBytes(text: string): number[] | undefined {
  const words = text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((word) => word.replace(/^(0x|\$)|h$/i, ''));
  if (words.length === 0 || !words.every((word) => /^([\da-f]|([\da-f]{2})+)$/i.test(word))) return undefined;
  return words.flatMap((word) => word.match(/..?/g) ?? []).map((byte) => parseInt(byte, 16));
}
