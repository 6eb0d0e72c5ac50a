import { Grid3x3 } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'routing',
  title: 'Routing',
  group: 'device',
  order: 20,
  icon: Grid3x3,
  load: () => import('./RoutingScreen.vue'),
} satisfies Screen;
