import vue from '@vitejs/plugin-vue';
import { defineConfig } from 'vitest/config';
import { modulePathInTests } from './scripts/node-build.js';

const shared = { setupFiles: ['test/support/setup.ts'], hookTimeout: 120_000 };
// These drive the built app, real-time audio or an emulated computer, so they run one file at a time.
const serial = { ...shared, fileParallelism: false, testTimeout: 300_000 };

export default defineConfig({
  plugins: [vue(), modulePathInTests()],
  test: {
    // Vitest would leave one core idle, which on two cores doubles the time.
    maxWorkers: '100%',
    projects: [
      {
        extends: true,
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{browser,system}/**'],
          testTimeout: 60_000,
        },
      },
      { extends: true, test: { ...serial, name: 'browser', include: ['test/browser/**/*.test.ts'] } },
      { extends: true, test: { ...serial, name: 'system', include: ['test/system/**/*.test.ts'] } },
    ],
  },
});
