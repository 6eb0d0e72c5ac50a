import { SubslotError } from '../errors';

export function kindOf(error: unknown): string {
  return error instanceof SubslotError ? error.kind : 'failed';
}

/** The device is there and answering, but this request was turned down. */
export function isRefusal(error: unknown): boolean {
  return ['stalled', 'busy', 'unsupported'].includes(kindOf(error));
}

/** The device is gone or does not answer, so what it holds is no longer known. */
export function isLoss(error: unknown): boolean {
  return ['unplugged', 'absent', 'denied', 'timeout'].includes(kindOf(error));
}
