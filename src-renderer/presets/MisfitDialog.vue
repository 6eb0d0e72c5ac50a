<script setup lang="ts">
import type { RecallReport } from '../../src-main/api/contract/presets';
import UiButton from '../components/UiButton.vue';
import UiDialog from '../components/UiDialog.vue';
import { countOf } from '../units/names';

defineProps<{ report: RecallReport & { name: string } }>();
const emit = defineEmits<{ close: [] }>();
</script>

<template>
  <UiDialog
    :title="`Part of “${report.name}” does not fit this device`"
    :width-rem="40"
    @update:open="emit('close')"
  >
    <p>{{ countOf(report.applied, 'setting') }} applied, {{ report.skipped.length }} left out:</p>
    <div class="list" tabindex="0" role="group" aria-label="Left out">
      <table class="table">
        <thead>
          <tr>
            <th>Setting</th>
            <th>Why</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="{ path, reason } in report.skipped" :key="path">
            <td>
              <code>{{ path }}</code>
            </td>
            <td>{{ reason }}</td>
          </tr>
        </tbody>
      </table>
    </div>
    <template #actions><UiButton variant="primary" @click="emit('close')">OK</UiButton></template>
  </UiDialog>
</template>

<style scoped>
.list {
  max-height: min(18rem, 45vh);
  overflow-y: auto;
}
code {
  white-space: nowrap;
}
</style>
