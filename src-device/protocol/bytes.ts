// Little-endian fields, as USB carries them. Negative values come out in two's complement.

export const u16 = (value: number): number[] => [value & 0xff, (value >> 8) & 0xff];
export const u24 = (value: number): number[] => [...u16(value), (value >> 16) & 0xff];
export const u32 = (value: number): number[] => [...u24(value), (value >>> 24) & 0xff];

export function readUnsigned(bytes: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let at = offset + size - 1; at >= offset; at--) value = value * 256 + (bytes[at] ?? 0);
  return value;
}

export function readS16(bytes: Uint8Array, offset: number): number {
  return (readUnsigned(bytes, offset, 2) << 16) >> 16;
}
