<script setup lang="ts">
import { metersContract } from '../../src-main/api/contract/meters';
import UiSwitch from '../components/UiSwitch.vue';
import { useApi } from '../composables/api';
import { attempt } from '../composables/attempt';
import { confirm } from '../composables/confirm';
import { useDeviceStore } from '../stores/device';
import { useMeters } from './meters';

const { calls } = useApi(metersContract);
const device = useDeviceStore();
const { status } = useMeters();

async function turn(on: boolean): Promise<void> {
  const { target } = device;
  const text = status.value?.note ?? '';
  if (on && !(await confirm({ title: 'Switch the meters on?', text, action: 'Switch on' }))) return;
  await attempt(calls.enable({ ...target, on }));
}
</script>

<template>
  <UiSwitch
    v-if="status?.support === 'optional'"
    label="Meters"
    :model-value="status.on"
    @update:model-value="turn"
  />
</template>
