import { ScanSearch } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'inspector',
  title: 'Inspector',
  group: 'device',
  order: 60,
  icon: ScanSearch,
  load: () => import('./InspectorScreen.vue'),
} satisfies Screen;
