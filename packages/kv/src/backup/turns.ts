import { asKvError, KvError } from '../errors.ts';
import { type Job, type JobOptions, type JobSetting, runJob } from '../job.ts';

/** Runs the jobs on one place of backups one after another, until it is closed. */
export class Turns {
  readonly #place: string;
  readonly #closed = new AbortController();
  #last: Promise<unknown> = Promise.resolve();

  constructor(place: string) {
    this.#place = place;
  }

  checkOpen(): void {
    this.#closed.signal.throwIfAborted();
  }

  run<T>(action: string, options: JobOptions, setting: JobSetting, work: (job: Job) => Promise<T>): Promise<T> {
    const coded = (job: Job): Promise<T> => work(job).catch(asKvError(`Cannot ${action} ${this.#place}`));
    const result = this.#last.then(() => runJob(options, { ...setting, closed: this.#closed.signal }, coded));
    this.#last = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    this.#closed.abort(new KvError('KV_CLOSED', `The backups at ${this.#place} have been closed`));
    await this.#last;
  }
}
