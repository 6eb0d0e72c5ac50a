import { AudioOutput } from './output';
import { openPortAudio } from './portaudio';
import { raisePriority } from './priority';

export interface OutputRequest {
  /** Null is the system's default. */
  device: string | null;
  /** The device may answer with another rate, or fewer channels. */
  rateHz: number;
  channels: number;
  bufferMs: number;
}

export async function openPortAudioOutput({ bufferMs, ...request }: OutputRequest): Promise<AudioOutput> {
  // PortAudio sizes the device's own buffer by the chunk.
  const chunkMs = Math.min(bufferMs / 4, 40);
  const { format, child, replies } = await openPortAudio({ ...request, direction: 'outputs', chunkMs });
  // The thread that fills the chunks must be as punctual as the process that plays them.
  raisePriority();
  const output = new AudioOutput('portaudio', format, bufferMs, {
    send: (chunk) => void child.stdin?.write(chunk),
    end: () => void child.kill('SIGKILL'),
  });
  replies.on('data', (statuses: Buffer) => output.acknowledge(statuses));
  replies.once('close', () => output.lose()).resume();
  return output;
}
