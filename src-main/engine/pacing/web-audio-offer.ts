import type { Openers } from '../../audio/speakers/choose-output';
import type { Feed } from '../../rpc/contract';
import { State } from '../../rpc/state';

/** A page has this long to load its worklet and connect. */
const ANSWER_MS = 8000;

/** The pages that offer to play through Web Audio, which they do by following `feed`. */
export class WebAudioOffer {
  private readonly address = new State<string | null>(null);
  private pages = 0;

  readonly feed: Feed<string | null> = (listener) => {
    this.pages++;
    const stop = this.address.feed(listener);
    return () => {
      this.pages--;
      stop();
    };
  };

  readonly open: Openers['openWebAudio'] = async (bufferMs) => {
    if (this.pages === 0) return null;
    const { openWebAudioOutput } = await import('../../audio/speakers/web-audio-server');
    return openWebAudioOutput((address) => this.address.set(address), bufferMs, ANSWER_MS);
  };
}
