import { constants } from 'node:os';
import { EXIT } from '../exit.ts';

/** Why a command was ended before its work was done. */
export class Interruption extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}

/**
 * A signal that aborts on Ctrl-C, SIGTERM or a closed pipe, with an `Interruption` as its reason; and when standard
 * output fails otherwise, with that error. A second Ctrl-C ends the process at once.
 */
export function watchForInterruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.once(name, () => controller.abort(new Interruption('interrupted', 128 + constants.signals[name])));
  }
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    const failure = new Error(`cannot write to standard output: ${error.message}`);
    controller.abort(error.code === 'EPIPE' ? new Interruption('the output was closed', EXIT.done) : failure);
  });
  return controller.signal;
}
