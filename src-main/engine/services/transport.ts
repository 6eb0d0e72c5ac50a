import { transportContract } from '../../api/contract/transport';
import { implement } from '../../rpc/service';
import { polled } from '../../rpc/state';
import type { EngineFeature } from '../engine-context';
import { speakerControlOf } from '../pacing/speaker-control';
import { recorderOf } from '../recorder/recorder';
import { Transport } from '../transport/transport';

const PROGRESS_MS = 100;

const feature: EngineFeature = (context) => {
  const { engine, notify } = context;
  const { pacer, loaded } = speakerControlOf(context);
  const isRecording = (): boolean => recorderOf(context).list().length > 0;
  const transport = new Transport({ engine, notify, pacer, isRecording });

  async function load(how: 'replace' | 'append', paths: string[]): Promise<void> {
    const tracks = await transport.playlist.describe(paths);
    // The demo signal only stands in for files.
    await transport.edit((playlist) => playlist[playlist.current.path === null ? 'replace' : how](tracks));
  }

  return implement(transportContract, {
    calls: {
      open: ({ paths }) => load('replace', paths),
      add: ({ paths }) => load('append', paths),
      remove: ({ id }) => transport.edit((playlist) => playlist.remove(id)),
      move: ({ id, index }) => transport.edit((playlist) => playlist.move(id, index)),
      clear: () => transport.edit((playlist) => playlist.replace([])),
      select: ({ id }) => transport.select(id),
      play: () => loaded.then(() => transport.play()),
      pause: () => loaded.then(() => transport.pause()),
      stop: () => loaded.then(() => transport.stop()),
      seek: ({ seconds }) => transport.seek(seconds),
      setLoop: ({ loop }) => transport.setLoop(loop),
      setRepeat: ({ repeat }) => transport.edit((playlist) => (playlist.repeat = repeat)),
      setRoute: ({ route }) => transport.setRoute(route),
    },
    topics: { state: transport.state.feed, progress: polled(() => transport.progress(), PROGRESS_MS) },
    close: () => transport.stop(),
  });
};

export default feature;
