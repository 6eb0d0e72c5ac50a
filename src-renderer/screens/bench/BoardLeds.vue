<script setup lang="ts">
const { leds = { a: false, b: false } } = defineProps<{ leds?: { a: boolean; b: boolean } }>();
</script>

<template>
  <span
    v-for="(lit, name) in leds"
    :key="name"
    class="led"
    :class="{ lit }"
    role="img"
    :aria-label="`LED ${name.toUpperCase()} ${lit ? 'lit' : 'dark'}`"
    >{{ name.toUpperCase() }}</span
  >
</template>

<style scoped>
.led {
  flex: none;
  width: 0.875rem;
  border-radius: 50%;
  background: var(--well);
  color: var(--muted);
  font-size: 0.5625rem;
  font-weight: 700;
  line-height: 0.875rem;
  text-align: center;
}
.lit {
  background: var(--good);
  color: var(--on-solid);
  box-shadow: 0 0 0.375rem var(--meter-low);
}
</style>
