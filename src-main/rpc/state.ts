import type { Feed } from './contract';

/** A value with listeners: the usual source of a topic. Replace the value; never change it in place. */
export class State<Value> {
  private readonly listeners = new Set<(value: Value) => void>();

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    this.current = value;
    for (const listener of [...this.listeners]) listener(value);
  }

  update(changes: Partial<Value>): void {
    this.set({ ...this.current, ...changes });
  }

  readonly feed: Feed<Value> = (listener) => {
    const own = (value: Value): void => listener(value);
    this.listeners.add(own);
    own(this.current);
    return () => void this.listeners.delete(own);
  };
}

/** A feed that reads only while someone listens, once for all of them, and reports only changes. */
export function polled<Value>(read: () => Value, intervalMs: number): Feed<Value> {
  const listeners = new Set<(value: Value) => void>();
  let timer: ReturnType<typeof setInterval> | undefined;
  let latest: Value;
  let latestJson: string | undefined;

  const poll = (): void => {
    latest = read();
    const json = JSON.stringify(latest);
    if (json === latestJson) return;
    latestJson = json;
    for (const listener of [...listeners]) listener(latest);
  };

  return (listener) => {
    if (listeners.size === 0) {
      poll();
      timer = setInterval(poll, intervalMs);
    }
    const own = (value: Value): void => listener(value);
    listeners.add(own);
    own(latest);
    return () => {
      listeners.delete(own);
      if (listeners.size === 0) clearInterval(timer);
    };
  };
}

/** The first value of a feed that passes the test. */
export function firstValue<Value>(
  feed: Feed<Value>,
  test: (value: Value) => boolean = () => true,
): Promise<Value> {
  let stop: () => void;
  return new Promise<Value>((resolve) => {
    stop = feed((value) => {
      if (test(value)) resolve(value);
    });
  }).finally(() => stop());
}
