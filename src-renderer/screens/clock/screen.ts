import { Clock } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'clock',
  title: 'Clock',
  group: 'device',
  order: 40,
  icon: Clock,
  load: () => import('./ClockScreen.vue'),
} satisfies Screen;
