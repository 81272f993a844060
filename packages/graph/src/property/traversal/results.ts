import { MoraineError } from '@moraine/rdf';
import { checkOptionNames } from '@moraine/rdf/internal';
import { type GraphSource, inChunks, type OpenSource, type Scan } from '../graph-source.ts';
import { type Abortable, checkHeld, pause } from '../limits.ts';
import type { Element, Kind } from '../model/elements.ts';
import { chain, type Step } from './step.ts';
import { type Flow, load, next } from './traverser.ts';

/** Where a traversal begins. A nested one has no start of its own. */
export interface Start {
  readonly kind: Kind;
  readonly ids: readonly string[] | undefined;
  open(): OpenSource;
}

/** The ways to run a traversal. Each run reads the graph as it is when that run begins. */
export class TraversalResults<Item> implements AsyncIterable<Item> {
  /** @internal */
  readonly start: Start | undefined;
  /** @internal */
  readonly steps: readonly Step[];

  /** @internal */
  constructor(start: Start | undefined, steps: readonly Step[]) {
    this.start = start;
    this.steps = steps;
  }

  async toArray(options: Abortable = {}): Promise<Item[]> {
    const items: Item[] = [];
    for await (const batch of this.#run(options)) {
      for (const item of batch) items.push(item);
      checkHeld(items.length, 'toArray()', 'read the results with for await');
    }
    return items;
  }

  /** The first result, such as that of `count()`; `undefined` if there is none. */
  async first(options: Abortable = {}): Promise<Item | undefined> {
    for await (const batch of this.#run(options)) return batch[0];
    return undefined;
  }

  /** The results as they are found. `for await` over the traversal itself does the same, without a signal. */
  async *stream(options: Abortable = {}): AsyncGenerator<Item, void> {
    for await (const batch of this.#run(options)) yield* batch;
  }

  [Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    return this.stream();
  }

  /** How the first elements are found, and then the names of the steps, one to a line. */
  async explain(): Promise<string> {
    const start = this.#ownStart();
    const { source, close } = start.open();
    try {
      const first = `${start.kind === 'edge' ? 'E' : 'V'} by ${this.#scan(source, start).method}`;
      return [first, ...this.steps.map(({ name }) => name)].join('\n');
    } finally {
      close();
    }
  }

  async *#run(options: Abortable): AsyncGenerator<Item[]> {
    checkOptionNames(options, ['signal']);
    options.signal?.throwIfAborted();
    const start = this.#ownStart();
    const { source, close } = start.open();
    try {
      for (const batch of chain(source, this.steps)(traversersOf(start.kind, this.#scan(source, start)))) {
        load(source, batch);
        if (batch.length > 0) yield batch.map(({ value }) => value as Item);
        await pause(options.signal);
      }
    } finally {
      close();
    }
  }

  #scan(source: GraphSource, { kind, ids }: Start): Scan {
    if (ids) return { method: 'id', chunks: byId(source, kind, ids) };
    const end = this.steps.findIndex(({ hints }) => !hints);
    const filters = end < 0 ? this.steps : this.steps.slice(0, end);
    return source.scan(kind, {
      labels: filters.flatMap(({ hints }) => hints?.labels ?? []),
      conditions: filters.flatMap(({ hints }) => hints?.conditions ?? []),
    });
  }

  #ownStart(): Start {
    if (this.start) return this.start;
    throw new MoraineError('INVALID_ARGUMENT', 'a nested traversal is run by the step that holds it; just return it');
  }
}

function* byId(source: GraphSource, kind: Kind, ids: readonly string[]): Generator<Element[]> {
  for (const chunk of inChunks(ids)) yield source.get(kind, chunk).filter((element) => element !== undefined);
}

function* traversersOf(kind: Kind, { chunks }: Scan): Flow {
  for (const elements of chunks) yield elements.map((element) => next(undefined, kind, element.id, element));
}
