export const MAX_CHANNELS = 32;
export const MIN_RATE_HZ = 100;
export const MAX_RATE_HZ = 1_536_000;

export interface AudioFileInfo {
  readonly path: string;
  /** `WAV`, `RF64`, `AIFF`, `FLAC`, `MP3`, `Ogg Vorbis` and so on. */
  readonly format: string;
  readonly encoding: 'integer' | 'float' | 'mu-law' | 'a-law' | 'lossy';
  readonly rateHz: number;
  readonly channels: number;
  /** Bits of a sample as stored, or as decoded if the file is lossy. */
  readonly bits: number;
  readonly frames: number;
  /** Whole sentences. Faults in the samples are added as reading finds them. */
  readonly warnings: readonly string[];
}

/** Audio that is read with waiting: interleaved, left-aligned 32-bit samples. One call at a time. */
export interface FrameReader {
  readonly info: { readonly rateHz: number; readonly channels: number };
  /** Writes at the start of `target`. Returns fewer frames than asked for only at the end. */
  read(target: Int32Array, frames: number): Promise<number>;
}

export interface AudioFile extends FrameReader {
  readonly info: AudioFileInfo;
  /** The next `read` starts at exactly this frame. */
  seek(frame: number): Promise<void>;
  close(): Promise<void>;
}
