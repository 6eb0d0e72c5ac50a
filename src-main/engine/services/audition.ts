import { auditionService } from '../audition';
import type { EngineFeature } from '../engine-context';
import { speakerControlOf } from '../pacing/speaker-control';

const feature: EngineFeature = (context) => {
  const { pacer, loaded } = speakerControlOf(context);
  return auditionService(pacer, loaded);
};

export default feature;
