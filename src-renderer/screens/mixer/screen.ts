import { SlidersVertical } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'mixer',
  title: 'Mixer',
  group: 'device',
  order: 10,
  icon: SlidersVertical,
  load: () => import('./MixerScreen.vue'),
} satisfies Screen;
