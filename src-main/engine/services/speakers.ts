import { speakersContract } from '../../api/contract/speakers';
import { listAudioDevices } from '../../audio/speakers/portaudio';
import { implement } from '../../rpc/service';
import type { EngineFeature } from '../engine-context';
import { speakerControlOf } from '../pacing/speaker-control';

const feature: EngineFeature = (context) => {
  const control = speakerControlOf(context);
  return implement(speakersContract, {
    calls: {
      configure: ({ remember, ...changes }) => control.configure(changes, remember),
      check: () => control.loaded.then(() => control.pacer.check()),
      listDevices: listAudioDevices,
    },
    topics: { state: control.state.feed, webAudioAddress: control.webAudio.feed },
    close: () => control.pacer.close(),
  });
};

export default feature;
