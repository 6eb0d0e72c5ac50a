import { watchForSelfPlay } from '../../audio/speakers/self-play';
import { messageOf } from '../../errors';
import { implement } from '../../rpc/service';
import { firstValue } from '../../rpc/state';
import type { Feature } from '../app-context';
import { exportContract } from '../contract/export';
import { speakersContract } from '../contract/speakers';

const SELF_PLAY =
  'The speakers led back into the exported board, which would echo without end, so they are switched off; choose a real output by its name.';

const usbExport: Feature = (app) => {
  const { calls, topics } = app.engine.client(exportContract);
  const speakers = app.api.client(speakersContract);
  let stopGuard = (): void => {};

  /** Desktops make a new sound card the default output by themselves. */
  function guard(): () => void {
    let stopWatching: (() => void) | undefined;
    const stopFollowing = topics.state(({ attached }) => {
      if (attached === (stopWatching !== undefined)) return;
      stopWatching = attached ? watchForSelfPlay(speakerName, silence) : void stopWatching?.();
    });
    return () => (stopFollowing(), stopWatching?.());
  }

  const speakerName = async (): Promise<string | null> => {
    const { open } = await firstValue(speakers.topics.state);
    return open && open.name !== 'none' ? open.name : null;
  };

  async function silence(): Promise<void> {
    app.notices.post('warning', SELF_PLAY);
    await speakers.calls
      .configure({ speakers: 'none', remember: false })
      .catch((error: unknown) => app.notices.post('error', messageOf(error)));
  }

  return implement(exportContract, {
    calls: {
      async start(args) {
        const port = await calls.start(args);
        stopGuard();
        stopGuard = guard();
        return port;
      },
      stop: () => (stopGuard(), calls.stop()),
    },
    topics,
    close: () => stopGuard(),
  });
};

export default usbExport;
