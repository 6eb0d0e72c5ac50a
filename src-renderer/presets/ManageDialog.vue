<script setup lang="ts">
import { FileDown, Trash2 } from '@lucide/vue';
import { MAX_PRESET_NAME_LENGTH } from '../../src-main/api/contract/presets';
import UiButton from '../components/UiButton.vue';
import UiCallout from '../components/UiCallout.vue';
import UiDialog from '../components/UiDialog.vue';
import { useAttempt } from '../composables/attempt';
import { confirm } from '../composables/confirm';
import { usePresetStore } from './store';

const presets = usePresetStore();
const { attempt, error } = useAttempt();

async function rename(name: string, { target }: Event): Promise<void> {
  const input = target as HTMLInputElement;
  await attempt(presets.rename(name, input.value));
  if (error.value) input.value = name;
}

async function remove(name: string): Promise<void> {
  const text = 'This cannot be undone. The device’s settings stay as they are.';
  if (await confirm({ title: `Delete “${name}”?`, text, action: 'Delete', danger: true }))
    await attempt(presets.remove(name));
}
</script>

<template>
  <UiDialog title="Your presets">
    <p class="muted">
      {{ presets.own.length > 0 ? 'Type over a name to change it.' : 'You have no presets now.' }}
    </p>
    <div v-for="{ name } in presets.own" :key="name" class="row">
      <input
        class="input grow"
        :aria-label="`Name of ${name}`"
        :value="name"
        :maxlength="MAX_PRESET_NAME_LENGTH"
        @change="rename(name, $event)"
      />
      <UiButton :icon="FileDown" :label="`Export ${name}`" @click="presets.exportFile(name)" />
      <UiButton :icon="Trash2" :label="`Delete ${name}`" @click="remove(name)" />
    </div>
    <UiCallout v-if="error" tone="bad">{{ error }}</UiCallout>
  </UiDialog>
</template>
