/** JavaScript's regular expressions backtrack, and cannot be interrupted by JavaScript. */
import { createContext, Script } from 'node:vm';
import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import { noteWork, processorTime } from '../execution/step-limit.ts';
import { LIMITS } from '../limits.ts';

/** A search that cannot need more steps than this runs without a watchdog, which costs a thread's start. */
const UNWATCHED_STEPS = 1e8;
const TOKENS = /\\[pPu]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\(\?|\)?(?:[*+]|\{\d*,?\d*\})\??|./gsu;

let watched: { script: Script; context: { search?: () => unknown } } | undefined;

/** Gives an upper bound on the steps that searching a text of some length can take. */
export function stepBoundOf({ source, multiline }: RegExp): (length: number) => number {
  let [ways, loops] = [1, 0];
  for (const [token] of source.matchAll(TOKENS)) {
    if (/^\)[*+{]|^\\[1-9k]/.test(token)) return () => Number.POSITIVE_INFINITY;
    if (token === '|' || token === '?') ways *= 2;
    else if (/^[*+{]/.test(token)) loops++;
  }
  const isAnchored = source[0] === '^' && !multiline && !source.includes('|');
  const power = loops + (isAnchored ? 0 : 1);
  return (length) => source.length * ways * (length + 1) ** power;
}

/** Runs a search that takes at most `steps`, and ends it if it takes too long. */
export function searchWithin<Result>(steps: number, pattern: string, search: () => Result): Result {
  const result = steps <= UNWATCHED_STEPS ? search() : searchWatched(pattern, search);
  noteWork(Math.min(steps, UNWATCHED_STEPS) / 8);
  return result;
}

function searchWatched<Result>(pattern: string, search: () => Result): Result {
  watched ??= { script: new Script('search()'), context: createContext({}) };
  const { script, context } = watched;
  const start = processorTime();
  context.search = search;
  try {
    // The watchdog goes by the clock. A search that hardly got to run is tried again.
    while (processorTime() - start < LIMITS.regexMilliseconds / 2) {
      try {
        return script.runInContext(context, { timeout: LIMITS.regexMilliseconds });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      }
    }
  } finally {
    context.search = undefined;
  }
  throw new MoraineError(
    'LIMIT_EXCEEDED',
    `the regular expression ${excerpt(pattern)} needs over ${LIMITS.regexMilliseconds} ms for one text; avoid repeating a group that repeats`,
  );
}
