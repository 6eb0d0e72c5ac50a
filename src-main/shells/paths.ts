import { join, resolve } from 'node:path';

/** This file is two folders down, both as a source and in `out/main`. */
export const packageRoot = resolve(import.meta.dirname, '../..');
export const panelFolder = join(packageRoot, 'out/renderer');
export const preloadPath = join(packageRoot, 'out/preload/preload.cjs');
export const resourcesFolder = join(packageRoot, 'resources');
export const iconPath = join(resourcesFolder, 'icon.png');
