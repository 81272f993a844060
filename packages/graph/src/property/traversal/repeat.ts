import { MoraineError } from '@moraine/rdf';
import { type GraphSource, inChunks } from '../graph-source.ts';
import { checkHeld } from '../limits.ts';
import { chain, firstResults, type Stage, type Step } from './step.ts';
import type { Batch, Flow, Traverser } from './traverser.ts';

const MAX_LOOPS = 100_000;
/** Up to here, `times` becomes so many copies of the body, which hold no level in memory. */
const MAX_UNROLLED = 16;

/** A test of a loop. One that was written before `repeat` also applies before the first pass. */
interface Test {
  readonly steps: readonly Step[];
  readonly isBefore: boolean;
}

export interface Loop {
  readonly body?: readonly Step[];
  readonly until?: Test;
  readonly emit?: Test;
  readonly times?: { readonly count: number; readonly isBefore: boolean };
}

export interface RepeatStep extends Step {
  readonly loop: Loop;
}

export function repeat(loop: Loop): RepeatStep {
  const { body, until, emit, times } = loop;
  const isCollective = body?.some((step) => step.isCollective);
  return {
    name: 'repeat',
    loop,
    isCollective,
    start(source) {
      if (!body) throw new MoraineError('INVALID_ARGUMENT', 'until(), times() and emit() need a repeat() beside them');
      const isFlat = !isCollective && body.every(({ name }) => name !== 'repeat');
      if (!times || until || emit || !isFlat || times.count > MAX_UNROLLED) {
        const pass = chain(source, body);
        return (input) => levelByLevel(source, loop, pass, input);
      }
      const passes = times.isBefore ? times.count : Math.max(times.count, 1);
      return chain(source, Array.from({ length: passes }, () => body).flat());
    },
  };
}

/** Breadth first, so that shorter walks come out first, and `dedup` in the body keeps the nearest. */
function* levelByLevel(source: GraphSource, loop: Loop, pass: Stage, input: Flow): Flow {
  // A traverser keeps its path, and so earlier levels may all be alive.
  let held = 0;
  let flow = input;
  for (let loops = 0; ; loops++) {
    const level: Traverser[] = [];
    for (const batch of flow) {
      const staying = yield* letLeave(source, loop, batch, loops);
      for (const traverser of staying) level.push(traverser);
      checkHeld(held + level.length, 'repeat()', 'put dedup() or simplePath() in its body');
    }
    if (level.length === 0) return;
    if (loops === MAX_LOOPS) {
      const remedy = 'on a cycle, end it with times(), dedup() or simplePath()';
      throw new MoraineError('LIMIT_EXCEEDED', `repeat() has looped ${MAX_LOOPS} times; ${remedy}`);
    }
    held += level.length;
    flow = pass(inChunks(level));
  }
}

/** Yields the traversers that leave the loop or are emitted, and returns those that go round again. */
function* letLeave(source: GraphSource, loop: Loop, batch: Batch, loops: number): Generator<Batch, Batch> {
  const { until, emit, times } = loop;
  const applies = ({ isBefore }: { isBefore: boolean }): boolean => isBefore || loops > 0;
  if (times && applies(times) && loops >= times.count) {
    yield batch;
    return [];
  }
  const ends = until && applies(until) ? yield* firstResults(source, until.steps, batch) : [];
  const emits = emit && applies(emit) ? yield* firstResults(source, emit.steps, batch) : [];
  yield batch.filter((_, i) => ends[i] ?? emits[i]);
  return batch.filter((_, i) => !ends[i]);
}
