import { setTimeout as delay } from 'node:timers/promises';
import type { Feed } from '../rpc/contract';

export const constant =
  <Value>(value: Value): Feed<Value> =>
  (listener) => {
    listener(value);
    return () => {};
  };

/** Passes on a result only when it is not the very same as the last. */
export function mapped<From, To>(feed: Feed<From>, map: (value: From) => To): Feed<To> {
  return (listener) => {
    let last: { value: To } | undefined;
    return feed((from) => {
      const value = map(from);
      if (last && last.value === value) return;
      last = { value };
      listener(value);
    });
  };
}

/** Works a value out afresh whenever one of `triggers` speaks, and passes on real changes. */
export function derived<Value>(triggers: Feed<unknown>[], compute: () => Value): Feed<Value> {
  return (listener) => {
    let lastJson: string | undefined;
    const update = (): void => {
      const value = compute();
      const json = JSON.stringify(value);
      if (json === lastJson) return;
      lastJson = json;
      listener(value);
    };
    const stops = triggers.map((trigger) => trigger(update));
    return () => stops.forEach((stop) => stop());
  };
}

/** Follows the feed that `choose` gives for the latest value of `outer`. */
export function switched<From, To>(outer: Feed<From>, choose: (value: From) => Feed<To>): Feed<To> {
  return (listener) => {
    let stopInner = (): void => {};
    const stopOuter = outer((value) => {
      stopInner();
      stopInner = choose(value)(listener);
    });
    return () => {
      stopOuter();
      stopInner();
    };
  };
}

/** Runs `work` only while `feed` has listeners: its signal aborts when the last one leaves. */
export function whileFollowed<Value>(feed: Feed<Value>, work: (signal: AbortSignal) => unknown): Feed<Value> {
  let followers = 0;
  let running: AbortController | undefined;
  return (listener) => {
    if (followers++ === 0) work((running = new AbortController()).signal);
    const stop = feed(listener);
    return () => {
      stop();
      if (--followers === 0) running?.abort();
    };
  };
}

/** Resolves with false as soon as the signal aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<boolean> {
  return delay(Math.max(0, ms), true, { signal }).catch(() => false);
}
