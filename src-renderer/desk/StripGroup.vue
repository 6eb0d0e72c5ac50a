<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <div class="group" role="group" :aria-label="title">
    <h2 class="caption truncate" :title="title">{{ title }}</h2>
    <div class="strips"><slot /></div>
  </div>
</template>

<style scoped>
.group {
  display: flex;
  flex: none;
  flex-direction: column;
  gap: 0.3125rem;
}
h2 {
  flex: none;
  /* The strips alone decide the width. */
  contain: inline-size;
}
.strips {
  display: flex;
  flex: 1;
  gap: 0.25rem;
}
</style>
