import { setTimeout } from 'node:timers/promises';

/** Injected, so that tests run on the board's time. */
export interface Clock {
  nowMs(): number;
  sleep(ms: number): Promise<void>;
}

export const wallClock: Clock = { nowMs: () => performance.now(), sleep: (ms) => setTimeout(ms) };
