import { Cable } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'bench',
  title: 'Bench',
  group: 'virtual',
  order: 70,
  icon: Cable,
  load: () => import('./BenchScreen.vue'),
} satisfies Screen;
