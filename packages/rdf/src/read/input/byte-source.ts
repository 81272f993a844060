import { type FileHandle, open } from 'node:fs/promises';
import { isUint8Array } from 'node:util/types';
import { MoraineError } from '../../errors.ts';
import type { Source } from '../options.ts';
import type { Reading } from '../reading.ts';

/** No parser is given more at once, which bounds the batches that wait to be yielded. */
export const CHUNK_BYTES = 256 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission to read it is denied',
};

/** The bytes of a file or stream. Unlike a generator, it can be stopped while it waits. */
export class ByteSource {
  /** Whether the next bytes may be long in coming. */
  isLive = true;
  readonly #source: Source;
  readonly #reading: Reading;
  #iterator: AsyncIterator<unknown> | undefined;
  #totalBytes: number | undefined;
  #interrupt: ((reason: unknown) => void) | undefined;
  readonly #onAbort = (): void => this.#interrupt?.(this.#reading.options.signal?.reason);

  constructor(source: Source, reading: Reading) {
    this.#source = source;
    this.#reading = reading;
    reading.options.signal?.addEventListener('abort', this.#onAbort);
  }

  /** Non-empty chunks, each valid until the next is asked for. */
  async *chunks(): AsyncGenerator<Buffer> {
    const source = this.#source;
    const iterator = typeof source === 'string' ? this.#readFile(source) : source[Symbol.asyncIterator]();
    this.#iterator = iterator;
    for (let bytesRead = 0; ; ) {
      const { done, value } = await this.#next(iterator);
      if (done) break;
      if (!isUint8Array(value)) throw this.#reading.error('INVALID_ARGUMENT', 'the source must give Uint8Array chunks');
      bytesRead += value.length;
      this.#reading.options.onProgress?.(bytesRead, this.#totalBytes);
      for (let at = 0; at < value.length; at += CHUNK_BYTES) {
        yield Buffer.from(value.buffer, value.byteOffset + at, Math.min(CHUNK_BYTES, value.length - at));
      }
    }
    this.#iterator = undefined;
  }

  async close(): Promise<void> {
    this.#reading.options.signal?.removeEventListener('abort', this.#onAbort);
    if (!this.#iterator) return;
    // A stream's iterator returns only after its pending read, which a silent source never ends.
    (this.#source as { destroy?: () => void }).destroy?.();
    const returned = Promise.resolve(this.#iterator.return?.()).catch(() => {});
    if (!this.isLive) await returned;
  }

  #next(iterator: AsyncIterator<unknown>): Promise<IteratorResult<unknown>> {
    return new Promise((resolve, reject) => {
      this.#reading.options.signal?.throwIfAborted();
      this.#interrupt = reject;
      Promise.resolve(iterator.next()).then(resolve, (cause) => reject(this.#unreadable(cause)));
    });
  }

  async *#readFile(path: string): AsyncGenerator<Buffer> {
    const file: FileHandle = await open(path);
    try {
      const stats = await file.stat();
      this.isLive = !stats.isFile();
      if (stats.isFile()) this.#totalBytes = stats.size;
      const buffer = Buffer.allocUnsafe(4 * CHUNK_BYTES);
      for (;;) {
        const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
        if (bytesRead === 0) return;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }

  #unreadable(cause: NodeJS.ErrnoException | undefined): MoraineError {
    const reason = CAUSES[cause?.code ?? ''] ?? `cannot be read: ${cause?.message ?? cause}`;
    return new MoraineError('UNREADABLE_FILE', reason, { file: this.#reading.file }, { cause });
  }
}
