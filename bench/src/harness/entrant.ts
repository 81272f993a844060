import { ContenderProcess } from './contender-process.ts';
import { messageOf, type Preparation, type Sample, WrongAnswer } from './protocol.ts';
import type { ContenderResult, Measurement } from './results.ts';
import type { Contender, Figures, Mode } from './scenario.ts';
import { median, spreadOf } from './statistics.ts';

function typicalFigures(samples: readonly Sample[]): Figures {
  const last: Figures = Object.assign({}, ...samples.map(({ figures }) => figures));
  return Object.fromEntries(
    Object.entries(last).flatMap(([heading, value]): [string, number | string][] => {
      if (typeof value === 'string') return [[heading, value]];
      const numbers = samples.map(({ figures }) => figures[heading] as number).filter(Number.isFinite);
      return numbers.length === 0 ? [] : [[heading, median(numbers)]];
    }),
  );
}

function measurementOf(samples: readonly Sample[]): Measurement {
  const rates = samples.map(({ items, ms }) => (1000 * items) / ms);
  const peaks = samples.flatMap(({ peakBytes }) => peakBytes ?? []);
  return {
    runs: samples.map(({ ms, items }) => ({ ms, items })),
    rate: median(rates),
    spread: spreadOf(rates),
    latency: samples.at(-1)?.latency,
    peakBytes: peaks.length === 0 ? undefined : Math.max(...peaks),
    figures: typicalFigures(samples),
  };
}

/** A contender in one run of a scenario. A peer that fails drops out here; any other failure is thrown. */
export class Entrant {
  readonly contender: Contender;
  /** Those that it has a trial for. */
  cases: string[] = [];
  readonly #samples = new Map<string, Sample[]>();
  #process: ContenderProcess | undefined;
  #absent: string | undefined;

  constructor(contender: Contender) {
    this.contender = contender;
  }

  async install(mode: Mode): Promise<void> {
    await this.#attempt('', async () => this.contender.install?.(mode));
  }

  async prepare(preparation: Omit<Preparation, 'contender'>, folder: string, timeoutMs: number): Promise<void> {
    await this.#attempt('', async () => {
      this.#process = new ContenderProcess(folder, timeoutMs);
      this.cases = await this.#process.ask('prepare', { ...preparation, contender: this.contender.name });
    });
  }

  async run(which: string, index: number): Promise<Sample | undefined> {
    const sample = await this.#attempt(which, async () => this.#process?.ask('run', { which, index }));
    if (sample) this.#samples.set(which, [...(this.#samples.get(which) ?? []), sample]);
    return sample;
  }

  async close(which: string): Promise<void> {
    await this.#attempt(which, async () => this.#process?.ask('close', which));
  }

  async end(): Promise<void> {
    await this.#process?.end();
  }

  result(): ContenderResult {
    const { name, role } = this.contender;
    const cases = Object.fromEntries([...this.#samples].map(([which, samples]) => [which, measurementOf(samples)]));
    return { name, role, absent: this.#absent, cases };
  }

  async #attempt<Value>(which: string, step: () => Promise<Value>): Promise<Value | undefined> {
    if (this.#absent !== undefined) return undefined;
    try {
      return await step();
    } catch (error) {
      const { name, role } = this.contender;
      const place = which && ` in "${which}"`;
      if (error instanceof WrongAnswer) throw new Error(`"${name}" answers wrongly${place}: ${error.message}`);
      if (!role) throw new Error(`"${name}" failed${place}: ${messageOf(error)}`);
      this.#absent = messageOf(error).trim().split('\n')[0] + (place && ` (from "${which}" on)`);
      await this.end();
      return undefined;
    }
  }
}
