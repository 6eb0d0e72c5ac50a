import { implement } from '../../rpc/service';
import type { Feature } from '../app-context';
import { recorderContract, type Recording, type RecordingRequest } from '../contract/recorder';

const feature: Feature = ({ engine, notices }) => {
  const { calls, topics } = engine.client(recorderContract);

  async function start(request: RecordingRequest): Promise<Recording> {
    const recording = await calls.start(request);
    // Waiting fails only if the engine dies.
    calls.wait({ id: recording.id }).catch(() => {
      notices.post('error', `The recording was cut off; what had been recorded is in ${recording.partPath}.`);
    });
    return recording;
  }

  return implement(recorderContract, { calls: { ...calls, start }, topics });
};

export default feature;
