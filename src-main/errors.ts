/** A failure the user can act on. The message is one sentence, with the cause and the remedy. */
export class SubslotError extends Error {
  override readonly name: string = 'SubslotError';

  /** `kind` is a stable word for programs, and survives the trip through the API. */
  constructor(
    message: string,
    readonly kind: string = 'failed',
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Arguments that make no sense. The command line exits with 2 for it. */
export function usageError(message: string): SubslotError {
  return new SubslotError(message, 'usage');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Node's `error.code`, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  ENOTDIR: 'part of its path is not a folder; check the path',
  EISDIR: 'it is a folder; choose a file',
  EACCES: 'permission is denied; check its owner and rights',
  EPERM: 'permission is denied; check its owner and rights',
  EROFS: 'the disk is read-only; choose another place',
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is used up; free some space',
  ENAMETOOLONG: 'the name is too long; choose a shorter one',
};

/** Words a failed file operation. An error that is already worded passes through. */
export function fileError(error: unknown, action: 'read' | 'write', path: string): SubslotError {
  if (error instanceof SubslotError) return error;
  const problem = FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error);
  return new SubslotError(`Cannot ${action} ${path}: ${problem}.`, 'file', { cause: error });
}
