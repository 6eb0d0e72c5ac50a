import { defineConfig } from 'vitest/config';
import { modulePathInTests } from '../../scripts/node-build.js';

// Makes docs/images from the running app. Vitest lends the browser tests' harness; no test run includes these.
export default defineConfig({
  plugins: [modulePathInTests()],
  test: {
    include: ['test/screenshots/*.shots.ts'],
    setupFiles: ['test/support/setup.ts'],
    fileParallelism: false,
    testTimeout: 300_000,
  },
});
