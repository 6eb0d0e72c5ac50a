import { setImmediate } from 'node:timers/promises';

const MAX_BUSY_MS = 1;

/** Breaks up long work that shares its thread with the engine, so that the speakers are still served. */
export class Breather {
  private restedMs = 0;

  async breathe(): Promise<void> {
    if (performance.now() - this.restedMs < MAX_BUSY_MS) return;
    await setImmediate();
    this.restedMs = performance.now();
  }
}
