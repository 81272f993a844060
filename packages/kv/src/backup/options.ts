import { aBoolean, anInteger, aPath, either, oneOf, type Rules, rule } from '../checks.ts';
import { aDatabase } from '../database.ts';
import { JOB_RULES, type JobOptions } from '../job.ts';
import { RateLimiter } from '../rate-limiter.ts';

export interface BackupEngineOptions {
  /** List, verify and restore, and change no file. */
  readOnly?: boolean;
  /** Default true. */
  createIfMissing?: boolean;
  /** How many files are copied or checked at once. Default 4. */
  parallel?: number;
  /** Bytes per second, or a limiter to share or to change while it runs. */
  backupRateLimit?: number | RateLimiter;
  restoreRateLimit?: number | RateLimiter;
}

export interface CreateBackupOptions extends JobOptions {
  /** Flush first, so that writes with `wal: false` are in the backup. Default true. Not for a path. */
  flush?: boolean;
  /** Any text of yours, such as a release or a reason. */
  metadata?: string;
}

export interface RestoreOptions extends JobOptions {
  /** Default: the latest. */
  id?: number;
  /** Replace the database in a folder that is not empty. Other files in it are kept. */
  force?: boolean;
}

export interface VerifyBackupOptions extends JobOptions {
  /** Default: all. */
  id?: number;
  /** Default 'checksum'. 'size' reads no table file. */
  by?: 'checksum' | 'size';
}

export const DEFAULT_PARALLEL = 4;
export const aParallelism = anInteger(1, 32);
export const anId = anInteger(1);
export const aSource = either(aDatabase, aPath);

const MAX_METADATA_BYTES = 2 ** 20;
const aRateLimit = either(
  anInteger(10, 2 ** 40),
  rule('a RateLimiter', (value) => value instanceof RateLimiter),
);

export const ENGINE_RULES: Rules<BackupEngineOptions> = {
  readOnly: aBoolean,
  createIfMissing: aBoolean,
  parallel: aParallelism,
  backupRateLimit: aRateLimit,
  restoreRateLimit: aRateLimit,
};

export const CREATE_RULES: Rules<CreateBackupOptions> = {
  ...JOB_RULES,
  flush: aBoolean,
  metadata: rule(
    'a well-formed string of at most 1 MiB',
    (value) => typeof value === 'string' && value.isWellFormed() && Buffer.byteLength(value) <= MAX_METADATA_BYTES,
  ),
};

export const RESTORE_RULES: Rules<RestoreOptions> = { ...JOB_RULES, id: anId, force: aBoolean };
export const VERIFY_RULES: Rules<VerifyBackupOptions> = { ...JOB_RULES, id: anId, by: oneOf('checksum', 'size') };

export function limiterOf(limit: number | RateLimiter | undefined): RateLimiter | undefined {
  return typeof limit === 'number' ? new RateLimiter({ bytesPerSecond: limit }) : limit;
}
