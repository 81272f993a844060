/** Steps whose result depends on all the traversers that reach them. */
import { inChunks } from '../graph-source.ts';
import { checkHeld } from '../limits.ts';
import { invalid } from '../model/validation.ts';
import { type By, firstResults, type Step } from './step.ts';
import { TextSet } from './text-set.ts';
import { compareTraversers, identityOf, load, next, nextValue, type Traverser } from './traverser.ts';

const ITSELF: By = { steps: [], descending: false };
const NARROW = 'filter before it';

export function checkCount(count: number, step: string): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw invalid(`the argument of ${step}()`, 'a whole number of zero or more', count);
}

export function limit(most: number): Step {
  checkCount(most, 'limit');
  return {
    name: 'limit',
    isCollective: true,
    start: () =>
      function* (input) {
        let left = most;
        if (left === 0) return;
        for (const batch of input) {
          yield batch.length > left ? batch.slice(0, left) : batch;
          left -= batch.length;
          if (left <= 0) return;
        }
      },
  };
}

export const count: Step = {
  name: 'count',
  isCollective: true,
  start: () =>
    function* (input) {
      let total = 0;
      for (const batch of input) {
        total += batch.length;
        yield [];
      }
      yield [nextValue(undefined, total)];
    },
};

export function dedup(by?: By): Step {
  return {
    name: 'dedup',
    isCollective: true,
    by: by ? undefined : dedup,
    start(source) {
      // Kept from one loop of `repeat` to the next. An element's id is its own key, which saves making one.
      const seen = { vertex: new TextSet(), edge: new TextSet(), other: new TextSet() };
      function isNew(key: Traverser | undefined): boolean {
        if (!key) return false;
        const set = key.kind === 'vertex' ? seen.vertex : key.kind === 'edge' ? seen.edge : seen.other;
        return set.add(set === seen.other ? identityOf(key) : key.id);
      }
      return function* (input) {
        for (const batch of input) {
          const keys = yield* firstResults(source, (by ?? ITSELF).steps, batch);
          yield batch.filter((_, i) => isNew(keys[i]));
          checkHeld(seen.vertex.size + seen.edge.size + seen.other.size, 'dedup()', NARROW);
        }
      };
    },
  };
}

export function groupCount(by?: By): Step {
  return {
    name: 'groupCount',
    isCollective: true,
    by: by ? undefined : groupCount,
    start: (source) =>
      function* (input) {
        const groups = new Map<string, { key: Traverser; count: number }>();
        for (const batch of input) {
          for (const key of yield* firstResults(source, (by ?? ITSELF).steps, batch)) {
            if (!key) continue;
            const identity = identityOf(key);
            const group = groups.get(identity);
            if (group) group.count++;
            else groups.set(identity, { key: next(undefined, key.kind, key.id, key.value), count: 1 });
          }
          checkHeld(groups.size, 'groupCount()', NARROW);
          yield [];
        }
        const counts = new Map<unknown, number>();
        for (const chunk of inChunks(groups.values())) {
          const keys = chunk.map(({ key }) => key);
          load(source, keys);
          for (const { key, count } of chunk) counts.set(key.value, count);
          yield [];
        }
        yield [next(undefined, 'group', '', counts)];
      },
  };
}

interface Ranked {
  readonly traverser: Traverser;
  readonly keys: readonly Traverser[];
}

export interface OrderStep extends Step {
  /** The same step for a reader of the first `most` only, which then need not hold the rest. */
  top(most: number): OrderStep;
}

export function order(given: readonly By[] = [], most = Infinity): OrderStep {
  const bys = given.length > 0 ? given : [ITSELF];
  function compare(a: Ranked, b: Ranked): number {
    for (let i = 0; i < bys.length; i++) {
      const result = compareTraversers(a.keys[i], b.keys[i]);
      if (result !== 0) return bys[i].descending ? -result : result;
    }
    return 0;
  }
  return {
    name: 'order',
    isCollective: true,
    by: (by) => order([...given, by]),
    top: (wanted) => order(given, Math.min(wanted, most)),
    start: (source) =>
      function* (input) {
        const ranked: Ranked[] = [];
        for (const batch of input) {
          const columns: (readonly (Traverser | undefined)[])[] = [];
          for (const { steps } of bys) columns.push(yield* firstResults(source, steps, batch));
          for (const [i, traverser] of batch.entries()) {
            const keys = columns.map((column) => column[i]);
            if (keys.every(Boolean)) ranked.push({ traverser, keys: keys as Traverser[] });
          }
          if (ranked.length > 2 * most) ranked.sort(compare).length = most;
          checkHeld(ranked.length, 'order()', 'put limit() right after it');
          yield [];
        }
        yield* inChunks(ranked.sort(compare).map(({ traverser }) => traverser));
      },
  };
}
