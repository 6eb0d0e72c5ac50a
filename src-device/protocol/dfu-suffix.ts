// The DFU file suffix (DFU 1.1, appendix B).

import { readUnsigned } from './bytes';
import { crc32 } from './crc32';

const SUFFIX_BYTES = 16;
/** "UFD" */
const SIGNATURE = 0x444655;
const ANY = 0xffff;

/** An id that matches anything is null. */
export interface DfuSuffix {
  vendorId: number | null;
  productId: number | null;
  bcdDevice: number | null;
  /** bcdDFU */
  dfuVersion: number;
  lengthBytes: number;
  /** Its length fits the file and its CRC matches. */
  intact: boolean;
}

export function readDfuSuffix(file: Uint8Array): DfuSuffix | undefined {
  const start = file.length - SUFFIX_BYTES;
  if (start < 0 || readUnsigned(file, start + 8, 3) !== SIGNATURE) return undefined;
  const id = (offset: number): number | null => {
    const value = readUnsigned(file, start + offset, 2);
    return value === ANY ? null : value;
  };
  const lengthBytes = file[start + 11];
  // Unlike zlib's, this CRC has no final inversion.
  const crc = ~crc32(file.subarray(0, -4)) >>> 0;
  const fits = lengthBytes >= SUFFIX_BYTES && lengthBytes <= file.length;
  return {
    bcdDevice: id(0),
    productId: id(2),
    vendorId: id(4),
    dfuVersion: readUnsigned(file, start + 6, 2),
    lengthBytes,
    intact: fits && crc === readUnsigned(file, start + 12, 4),
  };
}
