import { recorderContract } from '../../api/contract/recorder';
import { implement } from '../../rpc/service';
import { polled } from '../../rpc/state';
import type { EngineFeature } from '../engine-context';
import { recorderOf } from '../recorder/recorder';

const PROGRESS_MS = 250;

const feature: EngineFeature = (context) => {
  const recorder = recorderOf(context);
  return implement(recorderContract, {
    calls: {
      taps: () =>
        context.engine.taps
          .map(({ id, label, channelNames }) => ({ id, label, channels: [...channelNames()] }))
          .filter(({ channels }) => channels.length > 0),
      start: (request) => recorder.start(request),
      stop: ({ id }) => recorder.find(id).stop(),
      wait: ({ id }) => recorder.find(id).finished,
    },
    topics: { recordings: polled(() => recorder.list(), PROGRESS_MS) },
    close: () => recorder.close(),
  });
};

export default feature;
