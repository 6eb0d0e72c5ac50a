<script setup lang="ts">
import { computed } from 'vue';
import type { GainRange } from '../../../src-main/api/contract/controls';
import type { Bus } from '../../../src-main/api/contract/desk';
import UiCallout from '../../components/UiCallout.vue';
import StripGroup from '../../desk/StripGroup.vue';
import { runsOf } from '../../units/runs';
import BusMaster from './BusMaster.vue';
import { KIND_TITLES } from './kinds';
import SourceStrip from './SourceStrip.vue';

const { bus } = defineProps<{ bus: Bus; range: GainRange }>();
const groups = computed(() =>
  runsOf(
    bus.strips.filter(({ hidden }) => !hidden),
    ({ kind }) => kind,
  ),
);
</script>

<template>
  <UiCallout v-if="bus.inactive" tone="warn">{{ bus.inactive }}</UiCallout>
  <div class="desk" role="tabpanel" :aria-label="bus.title">
    <div class="sources">
      <StripGroup v-for="{ key, items } in groups" :key="items[0].inputs[0]" :title="KIND_TITLES[key]">
        <SourceStrip
          v-for="strip in items"
          :key="strip.inputs[0]"
          :strip="strip"
          :mix="bus.mixes[0]"
          :range="range"
        />
      </StripGroup>
      <p v-if="groups.length === 0" class="muted">
        Every source is hidden. Show them again from the Channels menu.
      </p>
    </div>
    <BusMaster :bus="bus" />
  </div>
</template>

<style scoped>
.desk {
  display: flex;
  flex: 1;
  gap: var(--gap);
}
.sources {
  display: flex;
  flex: 1;
  gap: var(--gap);
  overflow-x: auto;
}
p {
  margin: auto;
}
</style>
