// Objects below one prefix of a bucket. The only module that knows the AWS SDK, which it loads on first use.
import { createReadStream, createWriteStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type * as S3 from '@aws-sdk/client-s3';
import type { Upload } from '@aws-sdk/lib-storage';
import { messageOf, show } from '../checks.ts';
import { KvError } from '../errors.ts';
import type { Job } from '../job.ts';
import type { S3Options } from './options.ts';

type Sdk = typeof S3 & { Upload: typeof Upload };

const PART_BYTES = 2 ** 23;
const MOST_PARTS = 10_000;
const DEFAULT_TIMEOUT = 60_000;

async function loadSdk(): Promise<Sdk> {
  try {
    const [client, { Upload }] = await Promise.all([import('@aws-sdk/client-s3'), import('@aws-sdk/lib-storage')]);
    return { ...client, Upload };
  } catch (cause) {
    const remedy = 'npm install @aws-sdk/client-s3 @aws-sdk/lib-storage';
    throw new KvError('KV_UNSUPPORTED', `S3 needs the AWS SDK, which did not load. Run: ${remedy}`, cause);
  }
}

export class ObjectStore {
  readonly url: string;
  readonly #sdk: Sdk;
  readonly #client: S3.S3Client;
  readonly #name: string;
  readonly #prefix: string;

  static async open(url: string, options: S3Options): Promise<ObjectStore> {
    const [, name, prefix = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/.exec(url) ?? [];
    const steps = prefix.split('/').filter(Boolean);
    if (!name || steps.some((step) => /^\.\.?$|[\p{Cc}\p{Cs}]/u.test(step))) {
      throw new KvError('KV_INVALID_ARGUMENT', `Expected an address such as s3://bucket/prefix, not ${show(url)}`);
    }
    return new ObjectStore(await loadSdk(), name, steps.map((step) => `${step}/`).join(''), options);
  }

  private constructor(sdk: Sdk, name: string, prefix: string, options: S3Options) {
    const { endpoint, region, credentials, timeout = DEFAULT_TIMEOUT } = options;
    this.url = `s3://${name}/${prefix}`.slice(0, -1);
    this.#sdk = sdk;
    this.#name = name;
    this.#prefix = prefix;
    this.#client = new sdk.S3Client({
      endpoint,
      region: region ?? process.env.AWS_REGION ?? (endpoint && 'us-east-1'),
      credentials: credentials && { ...credentials },
      forcePathStyle: options.forcePathStyle ?? endpoint !== undefined,
      // Many stores lack the SDK's newer checksums. Uploads are signed with their SHA-256, and downloads are checked here.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { connectionTimeout: timeout, socketTimeout: timeout },
    });
  }

  /** The size of every object whose key starts with `start`. */
  sizes(start: string, abortSignal: AbortSignal): Promise<Map<string, number>> {
    return this.#doing('list', start, async () => {
      const sizes = new Map<string, number>();
      const request = { Bucket: this.#name, Prefix: this.#prefix + start };
      for await (const page of this.#sdk.paginateListObjectsV2({ client: this.#client }, request, { abortSignal })) {
        for (const { Key = '', Size = 0 } of page.Contents ?? []) sizes.set(Key.slice(this.#prefix.length), Size);
      }
      return sizes;
    });
  }

  read(key: string, signal: AbortSignal): Promise<Buffer> {
    return this.#doing('read', key, async () => buffer(await this.#body(key, signal)));
  }

  write(key: string, Body: string, abortSignal: AbortSignal): Promise<void> {
    return this.#doing('write', key, async () => {
      await this.#client.send(new this.#sdk.PutObjectCommand({ ...this.#at(key), Body }), { abortSignal });
    });
  }

  upload(key: string, path: string, size: number, job: Job): Promise<void> {
    return this.#doing('write', key, async () => {
      job.signal.throwIfAborted();
      const Body = createReadStream(path);
      const partSize = Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS));
      const upload = new this.#sdk.Upload({
        client: this.#client,
        params: { ...this.#at(key), Body },
        partSize,
        queueSize: 2,
      });
      let sent = 0;
      upload.on('httpUploadProgress', ({ loaded = sent }) => {
        job.bytes += loaded - sent;
        sent = loaded;
      });
      const abort = (): void => void upload.abort();
      job.signal.addEventListener('abort', abort);
      try {
        await upload.done();
      } finally {
        job.signal.removeEventListener('abort', abort);
        Body.destroy();
      }
    });
  }

  download(key: string, path: string, job: Job): Promise<void> {
    async function* counted(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const piece of pieces) {
        job.bytes += piece.length;
        yield piece;
      }
    }
    const { signal } = job;
    return this.#doing('read', key, async () =>
      pipeline(await this.#body(key, signal), counted, createWriteStream(path, { flush: true }), { signal }),
    );
  }

  close(): void {
    this.#client.destroy();
  }

  #at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#name, Key: this.#prefix + key };
  }

  async #body(key: string, abortSignal: AbortSignal): Promise<Readable> {
    return (await this.#client.send(new this.#sdk.GetObjectCommand(this.#at(key)), { abortSignal })).Body as Readable;
  }

  async #doing<T>(action: string, key: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      const { name, code } = cause as NodeJS.ErrnoException;
      const reason = name === 'Error' ? messageOf(cause) || code : `${name}: ${messageOf(cause)}`;
      const kind = code === 'ENOSPC' ? 'KV_NO_SPACE' : 'KV_S3';
      throw new KvError(kind, `Cannot ${action} ${this.url}/${key}: ${reason}`, cause);
    }
  }
}
