import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { MoraineError, type QuadBatch } from '@moraine/rdf';
import { sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Limits } from '../options.ts';
import { HttpError } from './errors.ts';

/** All requests together may hold this many of the largest bodies. */
const BODIES_AT_ONCE = 8;
/** JSON may spell a query's character as \u0000. */
const JSON_BYTES_PER_QUERY_BYTE = 6;
const JSON_OTHER_BYTES = 16 * 1024;
const MS_TO_DROP_THE_REST = 1000;
const BYTES_PER_TERM = 40;
/** Joining a body's chunks costs a copy, but reading very many small ones costs more. */
const MOST_CHUNKS = 1024;

const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

function tooLarge(limit: number, flag: string): HttpError {
  return new HttpError(413, `the body is larger than the limit of ${limit} bytes (${flag})`);
}

/** Takes in request bodies, within a limit for each and one for all. */
export class BodyReader {
  readonly #limits: Limits;
  readonly #releases = new WeakMap<FastifyRequest, () => void>();
  #heldBytes = 0;

  constructor(app: FastifyInstance, limits: Limits) {
    this.#limits = limits;
    app.addHook('preParsing', async (request, reply) => {
      reply.raw.once('close', () => this.#releases.get(request)?.());
    });
  }

  readAsBytes(app: FastifyInstance): void {
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', async (request: FastifyRequest) => {
      const { maxBody } = this.#limits;
      const chunks = await this.#read(request, maxBody, '--max-body');
      return isGzip(Buffer.concat(chunks, 2)) ? [await unpack(Buffer.concat(chunks), maxBody)] : chunks;
    });
  }

  /** Whatever its Content-Type, since `curl -d` calls JSON a form. No body is an empty object. */
  readAsJson(app: FastifyInstance): void {
    const limit = this.#limits.maxQuerySize * JSON_BYTES_PER_QUERY_BYTE + JSON_OTHER_BYTES;
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', async (request: FastifyRequest) => {
      const text = utf8Of(Buffer.concat(await this.#read(request, limit, '--max-query-size')));
      try {
        return JSON.parse(text || '{}');
      } catch (error) {
        throw new HttpError(400, `the body is not JSON: ${(error as Error).message}`);
      }
    });
    app.addHook('preValidation', async (request) => {
      request.body ??= {};
    });
  }

  #read(request: FastifyRequest, limit: number, flag: string): Promise<Buffer[]> {
    const { raw, headers } = request;
    const chunks: Buffer[] = [];
    let size = 0;
    const release = (): void => {
      this.#heldBytes -= size;
      size = 0;
    };
    this.#releases.set(request, release);
    return new Promise((resolve, reject) => {
      const refuse = (error: Error): void => {
        raw.off('data', take).off('end', finish).resume();
        chunks.length = 0;
        release();
        // A client that is still sending would see a broken pipe, and not the answer.
        raw.once('end', () => reject(error));
        setTimeout(reject, MS_TO_DROP_THE_REST, error).unref();
      };
      const finish = (): void => resolve(chunks.length > MOST_CHUNKS ? [Buffer.concat(chunks.splice(0))] : chunks);
      const take = (chunk: Buffer): void => {
        chunks.push(chunk);
        size += chunk.length;
        this.#heldBytes += chunk.length;
        if (size > limit) refuse(tooLarge(limit, flag));
        else if (this.#heldBytes > BODIES_AT_ONCE * this.#limits.maxBody)
          refuse(
            new MoraineError('OVERLOADED', 'too many requests are under way; nothing was stored, so send it again'),
          );
      };
      if (Number(headers['content-length']) > limit) return refuse(tooLarge(limit, flag));
      raw.on('data', take);
      raw.once('end', finish);
      raw.once('error', () => reject(new HttpError(400, 'the request was cut short')));
    });
  }
}

/** The readers would unpack gzip by themselves, with no limit. */
export async function unpack(bytes: Buffer, limit: number): Promise<Buffer> {
  if (!isGzip(bytes)) return bytes;
  const unpacked = await promisify(gunzip)(bytes, { maxOutputLength: limit }).catch((error) => {
    if (error.code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limit, '--max-body, after unpacking');
    throw new HttpError(400, `the gzip data is damaged or cut short (${error.message})`);
  });
  if (isGzip(unpacked)) throw new HttpError(400, 'the body is packed twice');
  return unpacked;
}

export function utf8Of(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, 'the body is not UTF-8');
  }
}

export function chunksOf({ body }: FastifyRequest): readonly Buffer[] {
  return (body as Buffer[] | undefined) ?? [];
}

export function bytesOf(request: FastifyRequest): Buffer {
  return Buffer.concat(chunksOf(request));
}

export function mediaTypeOf({ headers }: FastifyRequest): string {
  return (headers['content-type'] ?? '').split(';', 1)[0].trim().toLowerCase();
}

export async function* sourceOf(...chunks: Uint8Array[]): AsyncGenerator<Uint8Array> {
  yield* chunks;
}

/** All of a document, so that it can be stored whole. A short one may stand for far more than its size. */
export async function collectBatches<Batch extends QuadBatch>(
  batches: AsyncIterable<Batch>,
  limit: number,
): Promise<Batch[]> {
  const all: Batch[] = [];
  let bytes = 0;
  for await (const batch of batches) {
    all.push(batch);
    bytes += batch.ids.byteLength + batch.termList.bytes.length + BYTES_PER_TERM * batch.termList.length;
    if (bytes > limit)
      throw new HttpError(413, `the body's quads take more than ${limit} bytes (--query-memory); send fewer`);
    if (sliceIsOver()) await yieldToEventLoop();
  }
  return all;
}
