import { parse } from 'node:path';

const MAX_STEM_BYTES = 200;

/** One part of a path that every system accepts, as near to `name` as can be. */
export function safeFileName(name: string): string {
  const { name: stem, ext } = parse(name.replace(/[\p{Cc}<>:"/\\|?*]/gu, '_').replace(/[. ]+$/, ''));
  const letters = [...stem.replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '$1_')].slice(
    0,
    MAX_STEM_BYTES,
  );
  while (Buffer.byteLength(letters.join('')) > MAX_STEM_BYTES) letters.pop();
  return (letters.join('') || 'file') + ext.slice(0, 12);
}
