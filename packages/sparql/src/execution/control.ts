import { MoraineError } from '@moraine/rdf';
import { checkOptionNames, checkOptions, isAbsoluteIri, type OptionRule } from '@moraine/rdf/internal';
import { Budget, DEFAULT_MEMORY_LIMIT } from './budget.ts';
import { inStep } from './step-limit.ts';
import { sliceIsOver, yieldToEventLoop } from './time-slice.ts';

/** Has the signature of the global `fetch`, which may be passed as it is. */
export type Fetcher = (url: string, init: RequestInit) => Promise<Response>;

export interface QueryOptions {
  /** The base for relative IRIs. */
  baseIRI?: string;
  /** Ends the work with the signal's reason. */
  signal?: AbortSignal;
  /** Milliseconds after which the work ends with `TIMEOUT`. The default is none. */
  timeout?: number;
  /** Milliseconds for which the work may hold the event loop at a stretch, before `TIMEOUT`. The default is none. */
  stepTimeout?: number;
  /** Bytes that joins, sorts, groups and collected results may take before `MEMORY_LIMIT`. The default is 1 GiB. */
  memoryLimit?: number;
  /** What SERVICE and LOAD send their requests with. Without it they reach nothing. */
  fetcher?: Fetcher;
  /** The IRIs of the graphs to query, in place of FROM and FROM NAMED, or of USING. */
  dataset?: { default?: readonly string[]; named?: readonly string[] };
  /** False evaluates the query as it is written. The results are the same. */
  planner?: boolean;
}

const isPositive = (value: unknown): boolean => typeof value === 'number' && value > 0;
const isIri = (value: unknown): boolean => typeof value === 'string' && isAbsoluteIri(value);

function isDataset(value: unknown): boolean {
  checkOptionNames(value as object, ['default', 'named']);
  return Object.values(value as object).every(
    (iris) => iris === undefined || (Array.isArray(iris) && iris.every(isIri)),
  );
}

const RULES: Record<keyof QueryOptions, OptionRule> = {
  baseIRI: ['an absolute IRI', isIri],
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
  timeout: ['a positive number of milliseconds', isPositive],
  stepTimeout: ['a positive number of milliseconds', isPositive],
  memoryLimit: ['a positive number of bytes', isPositive],
  fetcher: ['a function like fetch', (value) => typeof value === 'function'],
  dataset: ['{ default, named }, with arrays of absolute IRIs', isDataset],
  planner: ['a boolean', (value) => typeof value === 'boolean'],
};
const LONGEST_TIMER = 2 ** 31 - 1;

/** The limits on one query or update, and the pace at which it runs. */
export class Control {
  readonly options: QueryOptions;
  readonly budget: Budget;
  readonly #deadline: number;

  constructor(options: QueryOptions = {}) {
    checkOptions(options, RULES);
    this.options = options;
    this.budget = new Budget(options.memoryLimit ?? DEFAULT_MEMORY_LIMIT);
    this.#deadline = performance.now() + (options.timeout ?? Number.POSITIVE_INFINITY);
  }

  check(): void {
    const { signal, timeout } = this.options;
    signal?.throwIfAborted();
    if (timeout && performance.now() >= this.#deadline) {
      throw new MoraineError('TIMEOUT', `the query took longer than its timeout of ${timeout} ms`);
    }
  }

  /** For work that waits, such as a request. It fires just after `check` would begin to throw. */
  signal(): AbortSignal {
    const left = Math.min(Math.max(0, Math.ceil(this.#deadline - performance.now())) + 2, LONGEST_TIMER);
    const { signal, timeout } = this.options;
    return AbortSignal.any([...(signal ? [signal] : []), ...(timeout ? [AbortSignal.timeout(left)] : [])]);
  }

  /** Runs through batches, passes on those that are not empty, and lets the event loop in between. */
  async *pace<Batch extends { readonly length: number }>(batches: Iterable<Batch>): AsyncGenerator<Batch, void> {
    this.check();
    const iterator = batches[Symbol.iterator]();
    const limits = { stepTimeout: this.options.stepTimeout };
    const next = (): IteratorResult<Batch> => inStep(() => iterator.next(), limits);
    try {
      for (let step = next(); !step.done; step = next()) {
        if (step.value.length > 0) yield step.value;
        if (sliceIsOver()) await yieldToEventLoop();
        this.check();
      }
    } finally {
      iterator.return?.();
    }
  }
}
