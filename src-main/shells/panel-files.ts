import { readdirSync, readFileSync } from 'node:fs';
import { extname, join, sep } from 'node:path';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
};

/** Sent with every file, by both shells. Web Audio playback has a loopback socket of its own. */
export const SECURITY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "worker-src 'self'",
    "style-src 'self' 'unsafe-inline'", // reka-ui adds style elements.
    "font-src 'self'",
    "img-src 'self' data: blob:",
    "connect-src 'self' ws://127.0.0.1:*",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
};

export interface PanelFile {
  type: string;
  body: Buffer<ArrayBuffer>;
}

/** `name` is looked up in the folder's listing and never used as a path, so nothing outside can be reached. */
export function readPanelFile(folder: string, name: string): PanelFile | undefined {
  // A handful of small files, wanted just when the event loop is busiest.
  const listing = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const found = listing.find((entry) => entry.replaceAll(sep, '/') === name);
  const type = TYPES[extname(name)];
  return found && type ? { type, body: readFileSync(join(folder, found)) } : undefined;
}
