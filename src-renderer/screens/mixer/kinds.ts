import type { Strip } from '../../../src-main/api/contract/desk';

export const KIND_TITLES: Record<Strip['kind'], string> = {
  playback: 'From the computer',
  input: 'Inputs',
  mix: 'Mixes',
  off: 'No source',
};
