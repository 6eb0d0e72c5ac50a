import type { AudioFile, FrameReader } from './audio-file';

/** Reads the file round and round, with no gap. An empty file ends at once. */
export function looped(file: AudioFile): FrameReader {
  return {
    info: file.info,
    async read(target, frames) {
      let done = await file.read(target, frames);
      while (done < frames) {
        await file.seek(0);
        const got = await file.read(target.subarray(done * file.info.channels), frames - done);
        if (got === 0) break;
        done += got;
      }
      return done;
    },
  };
}
