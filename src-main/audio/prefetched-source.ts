import type { FrameReader } from './files/audio-file';
import { FrameRing } from './frame-ring';
import { type FrameSource, REFILL_SECONDS } from './frame-source';

/** A file, or any reader, as a `FrameSource`. It starts where the reader stands, and does not close it. */
export class PrefetchedSource implements FrameSource {
  readonly channels: number;
  readonly rateHz: number;
  private readonly ring: FrameRing;
  private readonly lowFrames: number;
  private exhausted = false;
  private reading: Promise<void> | undefined;

  /** Real-time play asks for more `aheadSeconds`, to ride out a slow disk. */
  constructor(
    private readonly reader: FrameReader,
    aheadSeconds = REFILL_SECONDS,
  ) {
    this.channels = reader.info.channels;
    this.rateHz = reader.info.rateHz;
    // The margin serves a consumer whose clock is fast, or that converts the rate.
    this.lowFrames = Math.ceil(this.rateHz * aheadSeconds * 1.05) + 1024;
    this.ring = new FrameRing(this.channels, this.lowFrames + Math.ceil(this.rateHz * REFILL_SECONDS * 0.5));
  }

  get ended(): boolean {
    return this.exhausted && this.ring.frames === 0;
  }

  pull(target: Int32Array, frames: number): number {
    return this.ring.pull(target, frames);
  }

  /** A failed read rejects once, and ends the source after what it holds. */
  async refill(): Promise<void> {
    while (!this.exhausted && this.ring.frames < this.lowFrames) {
      await (this.reading ??= this.readMore().finally(() => (this.reading = undefined)));
    }
  }

  /** Reads no more. Resolves when the reader is free for others. */
  async stop(): Promise<void> {
    this.exhausted = true;
    await Promise.allSettled([this.reading]);
  }

  private async readMore(): Promise<void> {
    const space = this.ring.freeSpace();
    const wanted = space.length / this.channels;
    let got = 0;
    try {
      got = await this.reader.read(space, wanted);
      this.ring.commit(got);
    } finally {
      if (got < wanted) this.exhausted = true;
    }
  }
}
