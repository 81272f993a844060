export type KvErrorCode =
  | 'KV_ADDON_UNAVAILABLE'
  | 'KV_CLOSED'
  | 'KV_CONFLICT'
  | 'KV_CORRUPTION'
  | 'KV_DEADLOCK'
  | 'KV_DECODE_FAILED'
  | 'KV_ENGINE'
  | 'KV_FAMILY_DROPPED'
  | 'KV_FAMILY_EXISTS'
  | 'KV_FILTER_FAILED'
  | 'KV_INCOMPATIBLE'
  | 'KV_INVALID_ARGUMENT'
  | 'KV_INVALID_KEY'
  | 'KV_INVALID_OPTION'
  | 'KV_INVALID_VALUE'
  | 'KV_IO'
  | 'KV_LOCK_TIMEOUT'
  | 'KV_LOCKED'
  | 'KV_MERGE_FAILED'
  | 'KV_MISSING_CODEC'
  | 'KV_MISSING_OPERATOR'
  | 'KV_NEWER_FORMAT'
  | 'KV_NO_SPACE'
  | 'KV_NOT_EMPTY'
  | 'KV_NOT_FOUND'
  | 'KV_OUT_OF_RANGE'
  | 'KV_READ_ONLY'
  | 'KV_S3'
  | 'KV_TOO_LARGE'
  | 'KV_TRANSACTION_EXPIRED'
  | 'KV_UNKNOWN_FAMILY'
  | 'KV_UNSUPPORTED';

/** Every error of this package. Go by `code`: messages may change. */
export class KvError extends Error {
  override readonly name = 'KvError';
  readonly code: KvErrorCode;

  constructor(code: KvErrorCode, message: string, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
  }
}

const PROBLEMS_IN_MESSAGE = 5;

/** What a check found. */
export class DamageError extends KvError {
  readonly subject: string;
  readonly problems: readonly string[];

  constructor(subject: string, problems: readonly string[]) {
    const more = problems.length > PROBLEMS_IN_MESSAGE ? `; and ${problems.length - PROBLEMS_IN_MESSAGE} more` : '';
    super('KV_CORRUPTION', `${subject} is damaged: ${problems.slice(0, PROBLEMS_IN_MESSAGE).join('; ')}${more}`);
    this.subject = subject;
    this.problems = problems;
  }
}

/** How the addon reports a failure. */
export interface NativeFailure {
  status?: string;
  message: string;
}

const CODE_OF_STATUS: Record<string, KvErrorCode> = {
  Closed: 'KV_CLOSED',
  Corruption: 'KV_CORRUPTION',
  Dropped: 'KV_FAMILY_DROPPED',
  InvalidArgument: 'KV_INVALID_ARGUMENT',
  InvalidOption: 'KV_INVALID_OPTION',
  IOError: 'KV_IO',
  NoSpace: 'KV_NO_SPACE',
  NotSupported: 'KV_UNSUPPORTED',
};

/** Gives a failure of the addon its code, and says where it happened. */
export function fromNative(failure: unknown, place: string): KvError {
  if (failure instanceof KvError) return failure;
  const { status, message } = failure as NativeFailure;
  return new KvError(CODE_OF_STATUS[status ?? ''] ?? 'KV_ENGINE', `${place}: ${message}`, failure);
}

/** For `catch`: rethrows a failure of the addon or of node:fs with its code. */
export function asKvError(place: string): (failure: unknown) => never {
  return (failure) => {
    const { syscall, code, message } = failure as NodeJS.ErrnoException;
    if (!syscall) throw fromNative(failure, place);
    throw new KvError(
      code === 'ENOSPC' || code === 'EDQUOT' ? 'KV_NO_SPACE' : 'KV_IO',
      `${place}: ${message}`,
      failure,
    );
  };
}

/** Whether RocksDB found a database's lock taken. */
export function isLockFailure(failure: unknown): boolean {
  const { message } = failure as NativeFailure;
  return /While lock file: .*(temporarily unavailable|Permission denied)|lock hold by current process/.test(message);
}

export function hasCode(error: unknown, ...codes: KvErrorCode[]): error is KvError {
  return error instanceof KvError && codes.includes(error.code);
}
