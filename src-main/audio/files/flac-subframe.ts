import type { BitReader } from './bit-reader';

// One channel of a FLAC frame (RFC 9639, 9.2). Samples are doubles: a side channel has up to 33 bits, and a
// prediction up to 52, so every step is exact.

const FIXED_PREDICTORS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
const coefficients = new Float64Array(32);

function readResidual(reader: BitReader, samples: Float64Array, order: number): boolean {
  const method = reader.unsigned(2);
  const partitionFrames = samples.length / 2 ** reader.unsigned(4);
  if (method > 1 || !Number.isInteger(partitionFrames) || partitionFrames < order) return false;
  const escape = method === 0 ? 15 : 31;
  for (
    let at = order, end = partitionFrames;
    end <= samples.length && !reader.overrun;
    end += partitionFrames
  ) {
    const riceBits = reader.unsigned(4 + method);
    if (riceBits === escape) {
      for (const bits = reader.unsigned(5); at < end; at++) samples[at] = reader.signed(bits);
    }
    for (; at < end; at++) {
      const folded = (reader.unary() << riceBits) | reader.unsigned(riceBits);
      samples[at] = (folded >>> 1) ^ -(folded & 1);
    }
  }
  return true;
}

function addPrediction(samples: Float64Array, order: number, shift: number): void {
  const scale = 2 ** -shift;
  for (let at = order; at < samples.length; at++) {
    let sum = 0;
    for (let tap = order - 1; tap >= 0; tap--) sum += coefficients[tap] * samples[at - 1 - tap];
    samples[at] += Math.floor(sum * scale);
  }
}

function readPredicted(reader: BitReader, samples: Float64Array, bits: number, type: number): boolean {
  const isFixed = type >= 8 && type <= 12;
  const order = isFixed ? type - 8 : type - 31;
  if (order < 0 || order > samples.length || (!isFixed && type < 32)) return false;
  for (let at = 0; at < order; at++) samples[at] = reader.signed(bits);
  let shift = 0;
  if (isFixed) coefficients.set(FIXED_PREDICTORS[order]);
  else {
    const precision = reader.unsigned(4) + 1;
    shift = reader.signed(5);
    if (precision > 15 || shift < 0) return false;
    for (let tap = 0; tap < order; tap++) coefficients[tap] = reader.signed(precision);
  }
  if (!readResidual(reader, samples, order)) return false;
  addPrediction(samples, order, shift);
  return true;
}

/** Fills `samples`. False if the bits are not a subframe. */
export function readSubframe(reader: BitReader, samples: Float64Array, storedBits: number): boolean {
  const type = reader.unsigned(7);
  const wastedBits = reader.unsigned(1) ? reader.unary() + 1 : 0;
  const bits = storedBits - wastedBits;
  if (type > 63 || bits < 1) return false;
  if (type === 0) samples.fill(reader.signed(bits));
  else if (type === 1) for (let at = 0; at < samples.length; at++) samples[at] = reader.signed(bits);
  else if (!readPredicted(reader, samples, bits, type)) return false;
  const scale = 2 ** wastedBits;
  if (wastedBits > 0) for (let at = 0; at < samples.length; at++) samples[at] *= scale;
  return !reader.overrun;
}
