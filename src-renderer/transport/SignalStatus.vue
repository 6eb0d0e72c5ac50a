<script setup lang="ts">
import { computed } from 'vue';
import type { Tone } from '../components/types';
import UiBadge from '../components/UiBadge.vue';
import { formatRate } from '../units/numbers';
import { useTransportStore } from './store';

const transport = useTransportStore();
const dropouts = computed(() => transport.progress?.dropouts ?? 0);

function converting(fromHz: number, toHz: number, why: string): { tone: Tone; text: string; why: string } {
  return {
    tone: 'warn',
    text: `Converting ${formatRate(fromHz).replace(' kHz', '')} → ${formatRate(toHz)}`,
    why,
  };
}

const verdict = computed((): { tone: Tone; text: string; why: string } | undefined => {
  const { state, progress, track, speakers } = transport;
  if (state?.status === 'starting')
    return { tone: 'neutral', text: 'Starting…', why: 'The speakers are being opened.' };
  if (state?.status !== 'playing' || !progress || !track) return undefined;
  if (progress.convertedToHz)
    return converting(track.rateHz, progress.convertedToHz, 'The board does not run at the file’s rate.');
  const open = speakers?.open;
  if (open?.convertedFromHz)
    return converting(open.convertedFromHz, open.rateHz, 'The speakers do not run at this rate.');
  if (progress.bitPerfect === null) return undefined;
  return progress.bitPerfect
    ? {
        tone: 'good',
        text: 'Bit-perfect',
        why: 'What is sent to the speakers equals the file, sample for sample.',
      }
    : {
        tone: 'neutral',
        text: 'Altered',
        why: 'What is sent to the speakers differs from the file: a gain, a mix, a route or the sample size changes it.',
      };
});
</script>

<template>
  <span class="row verdict" role="status">
    <UiBadge v-if="verdict" large :tone="verdict.tone" :title="verdict.why">{{ verdict.text }}</UiBadge>
  </span>
  <span
    class="numeric dropouts"
    :class="dropouts > 0 ? 'some' : 'muted'"
    title="Times that the sound ran dry since Play"
  >
    {{ dropouts }} {{ dropouts === 1 ? 'dropout' : 'dropouts' }}
  </span>
</template>

<style scoped>
/* Room is kept, so that the position bar does not jump as the verdict comes and goes. */
.verdict {
  flex: none;
  justify-content: center;
  min-width: 5.5rem;
}
.dropouts {
  order: 1;
  white-space: nowrap;
}
.some {
  color: var(--warn);
  font-weight: 600;
}
</style>
