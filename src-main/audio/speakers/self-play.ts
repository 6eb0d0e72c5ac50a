// Notices when the speakers are the exported board itself, attached to this same computer.
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { PRODUCT_PREFIX } from '../../../src-device/boards/schema';

const CHECK_INTERVAL_MS = 500;
/** Sound servers write a product's name with underscores. */
const BOARD = new RegExp(PRODUCT_PREFIX.replaceAll(' ', '[ _]'));
const SYSTEM_CHOICES = /^(default|sysdefault|dmix|pulse|pipewire|Web Audio)$/;

/** The sound server's default output; without a server, ALSA's first card. */
function systemOutput(): Promise<string> {
  return new Promise((resolve) => {
    const env = { ...process.env, LC_ALL: 'C' };
    execFile('pactl', ['info'], { env, timeout: 2000 }, (_, stdout) => {
      const firstCard = (): Promise<string> =>
        readFile('/proc/asound/cards', 'utf8').then(
          (cards) => /^ 0 .*\n.*/m.exec(cards)?.[0] ?? '',
          () => '',
        );
      resolve(/^Default Sink: (.*)/m.exec(stdout)?.[1] ?? firstCard());
    });
  });
}

/** `speakers` is PortAudio's name for an output, or `Web Audio`. */
export async function leadsIntoBoard(speakers: string): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  return BOARD.test(SYSTEM_CHOICES.test(speakers) ? await systemOutput() : speakers);
}

/** `openSpeakers` gives their name, or null while there are none. Returns the way to stop. */
export function watchForSelfPlay(
  openSpeakers: () => Promise<string | null>,
  onFound: () => Promise<void>,
): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const check = async (): Promise<void> => {
    const speakers = await openSpeakers();
    if (speakers !== null && (await leadsIntoBoard(speakers)) && !stopped) await onFound();
    if (!stopped) timer = setTimeout(check, CHECK_INTERVAL_MS).unref();
  };
  void check();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
