import type { Option } from '../components/types';

/** Channels two by two, as `Analogue 1/2`. The value is the first of the pair, from 1. */
export function pairOptions(channels: string[], group?: string): Option<number>[] {
  return channels.flatMap((left, index) => {
    if (index % 2 === 1) return [];
    const right = channels.at(index + 1);
    const stem = left.slice(0, left.lastIndexOf(' ') + 1);
    const label = right ? `${left}/${right.startsWith(stem) ? right.slice(stem.length) : right}` : left;
    return [{ value: index + 1, label, group }];
  });
}

/** Systems name a sound card after its USB product string, cut short or with words around it. */
export function outputOfDevice(product: string, outputs: string[]): string | undefined {
  const WINDOWS_KEEPS_CHARACTERS = 18;
  const name = product.trim().toLowerCase();
  const having = (part: string): string[] => outputs.filter((output) => output.toLowerCase().includes(part));
  return name ? (having(name)[0] ?? having(name.slice(0, WINDOWS_KEEPS_CHARACTERS))[0]) : undefined;
}
