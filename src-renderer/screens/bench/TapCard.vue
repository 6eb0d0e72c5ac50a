<script setup lang="ts">
import type { TapInfo } from '../../../src-main/api/contract/board';
import TapAnalyser from '../../analyser/TapAnalyser.vue';
import UiCard from '../../components/UiCard.vue';
import UiSelect from '../../components/UiSelect.vue';

const { taps } = defineProps<{ taps: TapInfo[] }>();
const tap = defineModel<string>({ required: true });
</script>

<template>
  <UiCard title="Analyser">
    <template #actions>
      <UiSelect
        v-model="tap"
        label="Tap"
        prefix="Tap"
        :options="taps.map(({ id, label }) => ({ value: id, label }))"
      />
      <slot />
    </template>
    <TapAnalyser :tap="tap" />
  </UiCard>
</template>
