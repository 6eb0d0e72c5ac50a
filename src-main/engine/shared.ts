import type { EngineContext } from './engine-context';

/** Something that several of an engine's services use. The first to ask makes it. */
export function sharedByServices<Part>(
  make: (context: EngineContext) => Part,
): (context: EngineContext) => Part {
  const parts = new WeakMap<EngineContext, Part>();
  return (context) => {
    const part = parts.get(context) ?? make(context);
    parts.set(context, part);
    return part;
  };
}
