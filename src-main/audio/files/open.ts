import type { AudioFile } from './audio-file';
import { ByteFile } from './byte-file';
import { openWav } from './wav';

/** Opens any supported file, recognised by its content. The caller closes it. */
export async function openAudioFile(path: string): Promise<AudioFile> {
  const file = await ByteFile.open(path);
  try {
    const head = (await file.read(file.start, 12)).toString('latin1');
    if (/^(RIFF|RIFX|RF64|BW64).{4}WAVE/s.test(head)) return await openWav(file);
    throw file.refusal('it is not an audio file that Subslot reads; choose a WAV file');
  } catch (error) {
    await file.close();
    throw error;
  }
}
