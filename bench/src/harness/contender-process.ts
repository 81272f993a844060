import { type ChildProcess, fork } from 'node:child_process';
import { type Reply, type Request, type Steps, WrongAnswer } from './protocol.ts';

const SCRIPT = new URL('./contender-main.js', import.meta.url);
const EXIT_PATIENCE_MS = 5000;
const LAST_WORDS_MS = 50;
const KEPT_CHARACTERS = 4000;

/** The harness's end of a contender's process. */
export class ContenderProcess {
  readonly #child: ChildProcess;
  readonly #timeoutMs: number;
  /** Gives how it ended. */
  readonly #ended: Promise<string>;

  constructor(folder: string, timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
    this.#child = fork(SCRIPT, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
    let said = '';
    this.#child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      said = (said + text).slice(-KEPT_CHARACTERS);
      process.stderr.write(text);
    });
    this.#ended = new Promise((resolve) => {
      this.#child.on('error', ({ message }) => resolve(message));
      // Not `close`: a process that it started can hold its standard error open.
      this.#child.on('exit', (code, signal) =>
        setTimeout(() => {
          this.#child.stderr?.destroy();
          const cause = /^(\w*Error\b|FATAL ERROR).*/m.exec(said)?.[0];
          resolve(`its process ended with ${signal ?? `code ${code}`}${cause ? `: ${cause}` : ''}`);
        }, LAST_WORDS_MS),
      );
    });
  }

  async ask<Step extends keyof Steps>(
    step: Step,
    argument: Parameters<Steps[Step]>[0],
  ): Promise<Awaited<ReturnType<Steps[Step]>>> {
    let timer: NodeJS.Timeout | undefined;
    const reply = await new Promise<Reply>((resolve) => {
      const fail = (error: string): void => resolve({ error, isWrongAnswer: false });
      timer = setTimeout(() => {
        fail(`it took more than ${this.#timeoutMs / 1000} s to ${step}`);
        this.#child.kill('SIGKILL');
      }, this.#timeoutMs);
      this.#ended.then(fail);
      this.#child.once('message', resolve);
      this.#child.send({ step, argument } satisfies Request, () => {});
    });
    clearTimeout(timer);
    if ('error' in reply) throw new (reply.isWrongAnswer ? WrongAnswer : Error)(reply.error);
    return reply.value as Awaited<ReturnType<Steps[Step]>>;
  }

  async end(): Promise<void> {
    if (this.#child.connected) this.#child.disconnect();
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), EXIT_PATIENCE_MS);
    await this.#ended;
    clearTimeout(timer);
  }
}
