// How the operator's commands show their progress and their result.
import type { Progress } from '@moraine/kv';
import { DamageError } from '@moraine/kv/internal';
import prettyBytes from 'pretty-bytes';
import { print } from '../output/print.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { printable, say } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';

export interface JsonFlag {
  json?: boolean;
}

export interface Watch {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
}

export interface Outcome {
  json: unknown;
  /** For people. It must be printable already. */
  text: string;
}

export function sentence(text: string): string {
  return `${printable(text)}\n`;
}

/** Runs `work` under a progress bar that says what it is `doing`, and prints its outcome. */
export async function perform(
  doing: string,
  { json }: JsonFlag,
  work: (watch: Watch) => Promise<Outcome>,
): Promise<void> {
  const signal = watchForInterruption();
  let latest: Progress | undefined;
  const hide = showProgress(() => {
    if (!latest?.totalBytes) return { text: doing };
    const { bytes, totalBytes } = latest;
    return { fraction: bytes / totalBytes, text: `${doing}: ${prettyBytes(bytes)} of ${prettyBytes(totalBytes)}` };
  });
  const onProgress = (progress: Progress): void => {
    latest = progress;
  };
  try {
    const outcome = await work({ signal, onProgress }).finally(hide);
    await print(json ? `${JSON.stringify(outcome.json)}\n` : outcome.text, signal);
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    if (json) await print(`${JSON.stringify({ ok: false, problems: error.problems })}\n`, signal);
    say(...error.problems);
    throw new Error(`${error.subject} is damaged: ${counted(error.problems.length, 'problem')}`);
  }
}
