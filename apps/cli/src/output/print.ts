import { once } from 'node:events';
import { clearStatus } from '../terminal/messages.ts';

/** Writes to standard output, and waits while its reader is behind. A failure to write arrives through `signal`. */
export async function print(text: string, signal: AbortSignal): Promise<void> {
  if (text === '' || signal.aborted) return;
  if (process.stdout.isTTY) clearStatus();
  if (!process.stdout.write(text)) await once(process.stdout, 'drain', { signal }).catch(() => {});
}

/** Throws the signal's reason if that cuts the output short. */
export async function printAll(pieces: AsyncIterable<string>, signal: AbortSignal): Promise<void> {
  for await (const piece of pieces) {
    await print(piece, signal);
    signal.throwIfAborted();
  }
}
