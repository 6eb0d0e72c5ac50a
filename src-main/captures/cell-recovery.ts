// Recovers a self-clocking line's cells from oversampled, jittery levels. Like the real receivers, it takes
// its unit from the sync pulses, and then follows the edges with a phase-locked slicer.

export interface PulseCode {
  /** The longest pulse of the code, in cells. */
  syncCells: number;
  /** Of any this many pulses, at least one is a sync pulse. */
  pulsesPerSync: number;
}

export const SPDIF_PULSES: PulseCode = { syncCells: 3, pulsesPerSync: 62 };
export const ADAT_PULSES: PulseCode = { syncCells: 11, pulsesPerSync: 247 };

/** A stretch of line, with the earliest cell in bit 0. All but the last are whole bytes. */
export interface RecoveredCells {
  cells: Uint8Array;
  cellCount: number;
  samplesPerCell: number;
}

/** The unit is measured afresh for each batch, so the rate may wander or change. */
const BATCH_PULSES = 2048;
/** The share of an edge's timing error that moves the slicer's phase. */
const PHASE_GAIN = 0.1;
/** The mean squared timing error, in cells, under which a unit is kept. Noise gives 1/12. */
const GOOD_FIT = 0.04;
/** A unit from jittery pulses may be a few percent out, so its neighbours are tried too. */
const TRIALS = [1, 0.99, 1.01, 0.98, 1.02, 0.96, 1.04, 0.94, 1.06];

/** The lengths of the pulses in samples, in batches. Levels alternate, and polarity does not matter. */
async function* pulseBatches(levels: AsyncIterable<Uint8Array>): AsyncGenerator<Uint32Array> {
  let batch = new Uint32Array(BATCH_PULSES);
  let count = 0;
  let level = -1;
  let length = 0;
  function split(piece: Uint8Array): Uint32Array[] {
    const full: Uint32Array[] = [];
    let start = -length;
    let present = level < 0 ? piece[0] : level;
    for (let at = 0; at < piece.length; at++) {
      if (piece[at] === present) continue;
      present ^= 1;
      batch[count++] = at - start;
      start = at;
      if (count < BATCH_PULSES) continue;
      full.push(batch);
      batch = new Uint32Array(BATCH_PULSES);
      count = 0;
    }
    level = present;
    length = piece.length - start;
    return full;
  }
  for await (const piece of levels) if (piece.length > 0) yield* split(piece);
  batch[count++] = length;
  yield batch.subarray(0, count);
}

/** Follows the edges with a unit. Returns each pulse's cells through `counts`, and how well they fit. */
function slice(
  pulses: Uint32Array,
  unit: number,
  code: PulseCode,
  counts: Uint8Array,
  phase = 0,
): { misfit: number; unit: number; phase: number } {
  let misfit = 0;
  let samples = 0;
  let cells = 0;
  for (let index = 0; index < pulses.length; index++) {
    const exact = pulses[index] / unit + phase;
    const count = Math.round(exact);
    if (count > code.syncCells + 1) {
      // An idle line, after which the phase is not known.
      counts[index] = code.syncCells + 1;
      phase = 0;
      misfit += 0.25;
      continue;
    }
    counts[index] = count;
    misfit += count === 0 || count > code.syncCells ? 0.25 : (exact - count) ** 2;
    phase = (exact - count) * (1 - PHASE_GAIN);
    samples += pulses[index];
    cells += count;
  }
  return { misfit, unit: cells > 0 ? samples / cells : unit, phase };
}

/** Starts from a typical sync pulse, and improves on it by rounding every pulse to whole cells. */
function measureUnit(pulses: Uint32Array, code: PulseCode): number {
  const sorted = pulses.slice().sort();
  const syncs = Math.floor(pulses.length / code.pulsesPerSync);
  let unit = Math.max(1, sorted[Math.max(0, sorted.length - 1 - Math.ceil(syncs / 2))] / code.syncCells);
  for (let pass = 0; pass < 3; pass++) {
    let samples = 0;
    let cells = 0;
    for (let index = 0; index < pulses.length; index++) {
      const count = Math.round(pulses[index] / unit);
      if (count > code.syncCells + 1) continue;
      samples += pulses[index];
      cells += Math.min(count, code.syncCells);
    }
    if (cells > 0) unit = samples / cells;
  }
  return unit;
}

export async function* recoverCells(
  levels: AsyncIterable<Uint8Array>,
  code: PulseCode,
): AsyncGenerator<RecoveredCells> {
  const counts = new Uint8Array(BATCH_PULSES);
  let unit = 0;
  let phase = 0;
  let level = 0;
  let spare = 0;
  let spareCount = 0;

  /** A batch that holds the start or the end of a stream does better with its neighbour's unit. */
  function recover(pulses: Uint32Array, next: Uint32Array | null): RecoveredCells {
    let best = unit > 0 ? slice(pulses, unit, code, counts, phase) : null;
    if (!best || best.misfit > GOOD_FIT * pulses.length) {
      const own = measureUnit(pulses, code);
      const candidates = [unit || own, own, next ? measureUnit(next, code) : own].flatMap((each) =>
        TRIALS.map((trial) => each * trial),
      );
      const misfits = candidates.map((each) => slice(pulses, each, code, counts, phase).misfit);
      unit = candidates[misfits.indexOf(Math.min(...misfits))];
      unit = slice(pulses, unit, code, counts, phase).unit;
      best = slice(pulses, unit, code, counts, phase);
    }
    ({ unit, phase } = best);
    const cells = new Uint8Array((pulses.length * (code.syncCells + 1)) / 8 + 2);
    let bytes = 0;
    for (let index = 0; index < pulses.length; index++, level ^= 1) {
      spare |= ((level << counts[index]) - level) << spareCount;
      for (spareCount += counts[index]; spareCount >= 8; spareCount -= 8, spare >>= 8) cells[bytes++] = spare;
    }
    cells[bytes] = spare;
    return { cells, cellCount: bytes * 8 + (next ? 0 : spareCount), samplesPerCell: unit };
  }

  let waiting: Uint32Array | null = null;
  for await (const batch of pulseBatches(levels)) {
    if (waiting) yield recover(waiting, batch);
    waiting = batch;
  }
  if (waiting) yield recover(waiting, null);
}
