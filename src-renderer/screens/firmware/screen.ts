import { Cpu } from '@lucide/vue';
import type { Screen } from '../definition';

export default {
  id: 'firmware',
  title: 'Firmware',
  group: 'device',
  order: 50,
  icon: Cpu,
  load: () => import('./FirmwareScreen.vue'),
} satisfies Screen;
