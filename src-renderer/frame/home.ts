import { computed, type Ref, ref, watch, watchEffect } from 'vue';
import { useDeviceStore } from '../stores/device';
import { useNavigationStore } from '../stores/navigation';

/** The Mixer, or Volume for a device without one. Going to such a device leaves the screens that it lacks. */
export function useHomeScreen(): Readonly<Ref<string>> {
  const store = useDeviceStore();
  const navigation = useNavigationStore();
  const hasMixer = ref<boolean>();

  watchEffect(() => {
    if (store.layout && store.device) hasMixer.value = store.device.capabilities.includes('mixer');
  });
  watch(hasMixer, (has, had) => {
    if (had && !has && ['mixer', 'routing'].includes(navigation.chosenId ?? '')) navigation.go('volume');
  });
  return computed(() => (hasMixer.value === false ? 'volume' : 'mixer'));
}
