import { withBundle } from '../../scripts/bundle.js';

/**
 * Loads a module (its path from the project's root) as bundled, native code. Vitest wraps every import in a
 * getter, which slows hot loops several times. The module has its own copies of the classes it imports.
 */
export function importBundled<Module>(entry: string): Promise<Module> {
  return withBundle(entry, (path: string) => import(path));
}
