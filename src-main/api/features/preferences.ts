import { implement } from '../../rpc/service';
import { State } from '../../rpc/state';
import { dataPath } from '../../store/home';
import { VersionedFile } from '../../store/versioned-file';
import type { Feature } from '../app-context';
import { DEFAULT_PREFERENCES, preferenceChanges, preferencesContract } from '../contract/preferences';

const preferences: Feature = ({ notices }) => {
  const file = new VersionedFile(dataPath('panel.json'), preferenceChanges, (text) =>
    notices.post('warning', text),
  );
  const current = new State(DEFAULT_PREFERENCES);
  const loaded = file.load().then((saved) => current.update(saved ?? {}));

  return implement(preferencesContract, {
    calls: {
      async set(changes) {
        await loaded;
        current.update(changes);
        if (file.writable) await file.save(current.value);
      },
    },
    topics: { current: current.feed },
  });
};

export default preferences;
