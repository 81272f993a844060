/** The one place where stored bytes become text. */
import { MoraineError } from '../../errors.ts';
import { FREE_GZIP_BYTES, MAX_GZIP_RATIO, MAX_TEXT_BYTES } from '../limits.ts';
import type { Reading } from '../reading.ts';
import { CHUNK_BYTES } from './byte-source.ts';
import { fromDeclaredEncoding } from './declared-encoding.ts';
import { peek } from './peek.ts';
import { Transcoder } from './transcoder.ts';

const MAGIC_BYTES = 4;
const BINARY_FORMATS: readonly [start: string, name: string][] = [
  ['504b0304', 'a ZIP archive or an Excel workbook'],
  ['d0cf11e0', 'an Excel workbook'],
  ['50415231', 'a Parquet file'],
  ['28b52ffd', 'a Zstandard archive'],
  ['fd377a58', 'an xz archive'],
  ['425a6839', 'a bzip2 archive'],
  ['25504446', 'a PDF document'],
];

function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function damagedGzip(cause: unknown, file?: string): MoraineError {
  const reason = `the gzip data is damaged or cut short (${(cause as Error).message})`;
  return new MoraineError('MALFORMED_INPUT', reason, { file }, { cause });
}

/** A whole small file as a string, whatever its encoding and whether or not it is gzipped. */
export function decodeText(bytes: Uint8Array, onWarning?: (message: string) => void): string {
  const unpacked = isGzip(bytes) ? gunzipWhole(bytes) : bytes;
  if (unpacked.length > MAX_TEXT_BYTES) throw textTooLong();
  const transcoder = new Transcoder();
  const text = transcoder.push(Buffer.from(unpacked), true).toString();
  if (transcoder.fault) throw new MoraineError(transcoder.fault.code, transcoder.fault.reason);
  if (transcoder.guess) onWarning?.(describeGuess(transcoder.guess));
  return text;
}

function describeGuess({ offset, character }: NonNullable<Transcoder['guess']>): string {
  const found = `byte ${offset} is not UTF-8, so it is read as Windows-1252 "${character}"`;
  return `${found}; if that is wrong, save the file as UTF-8`;
}

function textTooLong(): MoraineError {
  return new MoraineError('LIMIT_EXCEEDED', `the text is longer than ${MAX_TEXT_BYTES / 2 ** 20} MiB`);
}

function gunzipWhole(bytes: Uint8Array): Buffer {
  try {
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength: MAX_TEXT_BYTES });
  } catch (cause) {
    throw (cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? textTooLong() : damagedGzip(cause);
  }
}

/** The same for a stream: non-empty chunks of UTF-8, cut between characters. */
export async function* decodeChunks(stored: AsyncGenerator<Buffer>, reading: Reading): AsyncGenerator<Buffer> {
  const [magic, chunks] = await peek(stored, (head, isAll) => (isAll || head.length >= MAGIC_BYTES ? head : undefined));
  const binary = BINARY_FORMATS.find(([start]) => start === magic.toString('hex', 0, MAGIC_BYTES));
  if (binary) throw reading.error('NOT_SUPPORTED', `this is ${binary[1]}; unpack it or export it as CSV`);

  const transcoder = new Transcoder();
  function* transcode(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const text = transcoder.push(chunk, isLast);
    const { guess, fault } = transcoder;
    if (guess) reading.warn('encoding', describeGuess(guess));
    if (text.length > 0) yield text;
    if (fault) throw reading.error(fault.code, fault.reason);
  }
  const unpacked = isGzip(magic) ? gunzipChunks(chunks, reading) : chunks;
  for await (const chunk of await fromDeclaredEncoding(unpacked, reading)) yield* transcode(chunk, false);
  yield* transcode(Buffer.alloc(0), true);
}

async function* gunzipChunks(packed: AsyncGenerator<Buffer>, reading: Reading): AsyncGenerator<Buffer> {
  const gunzip = process.getBuiltinModule('node:zlib').createGunzip({ chunkSize: CHUNK_BYTES });
  let sourceFailure: { error: unknown } | undefined;
  async function feed(): Promise<void> {
    // Each write is awaited because the chunk is only lent.
    for await (const chunk of packed) {
      await new Promise((resolve) => gunzip.write(chunk, resolve));
      if (gunzip.destroyed) return;
    }
    gunzip.end();
  }
  feed().catch((error) => {
    sourceFailure = { error };
    gunzip.destroy();
  });
  let unpackedBytes = 0;
  try {
    for await (const chunk of gunzip) {
      unpackedBytes += chunk.length;
      if (unpackedBytes > FREE_GZIP_BYTES + MAX_GZIP_RATIO * gunzip.bytesWritten) throw gzipBomb(reading);
      yield chunk;
    }
  } catch (cause) {
    throw sourceFailure
      ? sourceFailure.error
      : cause instanceof MoraineError
        ? cause
        : damagedGzip(cause, reading.file);
  }
}

function gzipBomb(reading: Reading): MoraineError {
  const reason = `the gzip data unpacks to over ${MAX_GZIP_RATIO} times its size; if that is meant, unpack it first`;
  return reading.error('LIMIT_EXCEEDED', reason);
}
