import { aParallelism } from '../backup/options.ts';
import { aBoolean, anInteger, anything, isRecord, type Rules, rule } from '../checks.ts';
import { KvError } from '../errors.ts';

/** What is left out comes from the AWS SDK's usual sources: the environment, ~/.aws, and the machine's role. */
export interface S3Options {
  /** The URL of a store other than Amazon's. */
  endpoint?: string;
  region?: string;
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  /** Name the bucket in the path, not in the host. Default: true with an `endpoint`. */
  forcePathStyle?: boolean;
  /** How many files are sent or fetched at once. Default 4. */
  parallel?: number;
  /** Milliseconds of silence after which a request fails. Default 60,000. */
  timeout?: number;
}

const aText = rule('a string that is not empty', (value) => typeof value === 'string' && value !== '');

export const S3_RULES: Rules<S3Options> = {
  endpoint: rule('an http or https URL', (value) => /^https?:\/\//.test(`${value}`) && URL.canParse(value as string)),
  region: aText,
  // Checked apart, so that no message shows them.
  credentials: anything,
  forcePathStyle: aBoolean,
  parallel: aParallelism,
  timeout: anInteger(1, 2 ** 31 - 1),
};

export function checkCredentials(given: unknown): void {
  if (given === undefined) return;
  if (isRecord(given) && aText.accepts(given.accessKeyId) && aText.accepts(given.secretAccessKey)) return;
  throw new KvError(
    'KV_INVALID_OPTION',
    'Option "credentials" of S3Backups.open needs accessKeyId and secretAccessKey',
  );
}
