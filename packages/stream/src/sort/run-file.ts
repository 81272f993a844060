import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type EventBatch, MoraineError } from '@moraine/rdf';
import { decodeBlock, encodeBlock } from '../log/block.ts';

const LENGTH_BYTES = 4;

/** Batches that wait on disk. The file has no name, so not even a killed process leaves it behind. */
export class RunFile {
  readonly #file: FileHandle;
  #size = 0;

  private constructor(file: FileHandle) {
    this.#file = file;
  }

  static async create(): Promise<RunFile> {
    const path = join(tmpdir(), `moraine-sort-${randomUUID()}`);
    const run = new RunFile(await open(path, 'wx+', 0o600).catch(explain));
    await unlink(path);
    return run;
  }

  async append(batch: EventBatch): Promise<void> {
    const block = encodeBlock(batch);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(block.length);
    await this.#file.writeFile(Buffer.concat([length, block])).catch(explain);
    this.#size += LENGTH_BYTES + block.length;
  }

  async *batches(): AsyncGenerator<EventBatch, void> {
    for (let at = 0; at < this.#size; ) {
      const length = (await this.#read(at, LENGTH_BYTES)).readUInt32LE();
      yield decodeBlock(await this.#read(at + LENGTH_BYTES, length));
      at += LENGTH_BYTES + length;
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #read(position: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.#file.read(Buffer.allocUnsafe(length), 0, length, position).catch(explain);
    return buffer.subarray(0, bytesRead);
  }
}

function explain(cause: Error): never {
  const reason = `sorting needs temporary files here (${cause.message}); TMPDIR names another folder`;
  throw new MoraineError('UNREADABLE_FILE', reason, { file: tmpdir() }, { cause });
}
