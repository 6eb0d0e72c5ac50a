import vue from '@vitejs/plugin-vue';
import { defineConfig } from 'electron-vite';
import { chunkFileNames, external, modulePathInBuild } from './scripts/node-build.js';

const license = { fileName: 'THIRD-PARTY-LICENSES.md' };

export default defineConfig({
  main: {
    plugins: [modulePathInBuild()],
    build: {
      externalizeDeps: false,
      // The command line runs on this too, not only on Electron's own Node.
      target: 'node20.19',
      license,
      rolldownOptions: {
        input: { cli: 'src-main/shells/cli/main.ts', electron: 'src-main/shells/electron/main.ts' },
        external,
        output: { chunkFileNames, postBanner: ({ name }) => (name === 'cli' ? '#!/usr/bin/env node' : '') },
      },
    },
  },
  preload: {
    build: {
      externalizeDeps: false,
      // A sandboxed preload must be one CommonJS file.
      rolldownOptions: {
        input: { preload: 'src-main/shells/electron/preload.ts' },
        output: { format: 'cjs', entryFileNames: '[name].cjs' },
      },
    },
  },
  renderer: {
    root: 'src-renderer',
    plugins: [vue()],
    build: {
      minify: true,
      license,
      // The content security policy refuses scripts and fonts in data: URLs.
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 1000,
      // From a local disk, one script loads sooner than the twenty that the first screen would need.
      rolldownOptions: { input: 'src-renderer/index.html', output: { codeSplitting: false } },
    },
  },
});
