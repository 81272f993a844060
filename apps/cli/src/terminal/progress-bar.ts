import { clearStatus, showStatus } from './messages.ts';

const BAR_CELLS = 24;
const REDRAW_MS = 100;

export interface Progress {
  /** From 0 to 1; absent when the end is not known. */
  readonly fraction?: number;
  readonly text: string;
}

/** Draws `current()` on standard error, if that is a terminal, until the returned function is called. */
export function showProgress(current: () => Progress): () => void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return () => {};
  const draw = (): void => showStatus(describe(current()));
  const timer = setInterval(draw, REDRAW_MS).unref();
  draw();
  return () => {
    clearInterval(timer);
    clearStatus();
  };
}

function describe({ fraction, text }: Progress): string {
  if (fraction === undefined) return text;
  const done = Math.min(fraction, 1);
  const bar = '█'.repeat(Math.round(done * BAR_CELLS)).padEnd(BAR_CELLS, '░');
  return `${bar} ${String(Math.floor(done * 100)).padStart(3)}%  ${text}`;
}
