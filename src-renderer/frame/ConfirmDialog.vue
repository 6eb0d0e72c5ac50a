<script setup lang="ts">
import UiButton from '../components/UiButton.vue';
import UiDialog from '../components/UiDialog.vue';
import { openQuestion } from '../composables/confirm';
</script>

<template>
  <UiDialog v-if="openQuestion" :title="openQuestion.title" @update:open="openQuestion.answer(false)">
    <p>{{ openQuestion.text }}</p>
    <template #actions>
      <UiButton @click="openQuestion.answer(false)">Cancel</UiButton>
      <UiButton :variant="openQuestion.danger ? 'danger' : 'primary'" @click="openQuestion.answer(true)">
        {{ openQuestion.action }}
      </UiButton>
    </template>
  </UiDialog>
</template>
