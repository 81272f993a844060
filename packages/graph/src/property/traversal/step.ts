/** The contract of a step, and how steps are run one after the other or inside one another. */
import type { GraphSource, ScanHints } from '../graph-source.ts';
import type { Batch, Flow, Traverser } from './traverser.ts';

export type Stage = (input: Flow) => Flow;

export interface Step {
  readonly name: string;
  /** Makes the step ready for one run. `repeat` calls the stage once for each loop. */
  start(source: GraphSource): Stage;
  /** Whether what becomes of a traverser depends on the others, as with `limit` and `count`. */
  readonly isCollective?: boolean;
  /** Of a filter: what it asks of an element, as far as an index can help. */
  readonly hints?: Partial<ScanHints>;
  /** The same step with one more `by`. */
  by?(by: By): Step;
}

/** What `by` takes from a traverser: the first result of these steps. No steps give the traverser itself. */
export interface By {
  readonly steps: readonly Step[];
  readonly descending: boolean;
}

export function chain(source: GraphSource, steps: readonly Step[]): Stage {
  const stages = steps.map((step) => step.start(source));
  return (input) => stages.reduce((flow, stage) => stage(flow), input);
}

/** A step that treats each batch by itself. */
export function perBatch(name: string, apply: (batch: Batch, source: GraphSource) => Flow): Step {
  return {
    name,
    start: (source) =>
      function* (input) {
        for (const batch of input) {
          if (batch.length > 0) yield* apply(batch, source);
          else yield batch;
        }
      },
  };
}

const NOTHING: Batch = [];

/** The first result of a nested traversal for each traverser. It runs on the whole batch where that gives the same. */
export function* firstResults(
  source: GraphSource,
  steps: readonly Step[],
  batch: Batch,
): Generator<Batch, readonly (Traverser | undefined)[]> {
  if (steps.length === 0) return batch;
  const results: (Traverser | undefined)[] = batch.map(() => undefined);
  const inputs = batch.map((traverser, origin) => ({ ...traverser, origin }));
  const isCollective = steps.some((step) => step.isCollective);
  for (const [index, group] of (isCollective ? inputs.map((input) => [input]) : [inputs]).entries()) {
    let unanswered = group.length;
    for (const found of chain(source, steps)([group])) {
      for (const result of found) {
        const origin = isCollective ? index : result.origin;
        if (results[origin]) continue;
        results[origin] = result;
        unanswered--;
      }
      if (unanswered === 0) break;
      yield NOTHING;
    }
    yield NOTHING;
  }
  return results;
}
