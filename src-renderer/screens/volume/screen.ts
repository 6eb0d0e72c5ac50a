import { Volume2 } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'volume',
  title: 'Volume',
  group: 'device',
  order: 30,
  icon: Volume2,
  load: () => import('./VolumeScreen.vue'),
} satisfies Screen;
