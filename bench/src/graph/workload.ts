/** A graph in which a few vertices have most of the edges, as in a social network. */
import { createHash } from 'node:crypto';
import { seededRandom } from '../harness/random.ts';
import type { Run } from '../harness/scenario.ts';

export const EDGE_TYPE = 'FOLLOWS';
export const EDGES_PER_VERTEX = 10;
export const START_COUNT = 500;
export const TRAVERSAL_RUNS = 5;
/** The busiest of 100,000 vertices gets 1% of the edges, and half of them get a quarter. */
const SKEW = 2.5;
const RESOLUTION = 2 ** 30;

export interface Workload {
  readonly vertices: readonly { id: string; name: string }[];
  /** Made as they are read, from numbers: millions of objects would keep the collector busy for every contender. */
  edges(): Iterable<{ from: string; to: string; since: number }>;
  /** Where the traversals begin: elsewhere in each run, so that no cache has seen the same question. */
  readonly starts: readonly (readonly string[])[];
}

/** Each vertex that is two hops from the start, once. */
export type TwoHops = (start: string) => Promise<readonly string[]>;

export function workload(edgeCount: number): Workload {
  const random = seededRandom(7);
  const count = Math.ceil(edgeCount / EDGES_PER_VERTEX);
  // The random start keeps the busy vertices from being neighbours in the order of ids.
  const vertices = Array.from({ length: count }, (_, i) => ({ id: `u${random(1000)}x${i}`, name: `User ${i}` }));
  const ids = vertices.map(({ id }) => id);
  const skewed = (): number => Math.floor(count * (random(RESOLUTION) / RESOLUTION) ** SKEW);
  const cells = new Int32Array(3 * edgeCount);
  for (let at = 0; at < cells.length; at += 3) cells.set([skewed(), skewed(), 2000 + random(25)], at);
  return {
    vertices,
    *edges() {
      for (let at = 0; at < cells.length; at += 3)
        yield { from: ids[cells[at]], to: ids[cells[at + 1]], since: cells[at + 2] };
    },
    starts: Array.from({ length: TRAVERSAL_RUNS }, () =>
      Array.from({ length: START_COUNT }, () => vertices[random(count)].id),
    ),
  };
}

/** The right answers, from plain lists in memory. */
export function twoHopsInMemory({ edges }: Workload): TwoHops {
  const targets = new Map<string, string[]>();
  for (const { from, to } of edges()) if (!targets.get(from)?.push(to)) targets.set(from, [to]);
  return async (start) => [...new Set((targets.get(start) ?? []).flatMap((middle) => targets.get(middle) ?? []))];
}

export async function answersOf(
  twoHops: TwoHops,
  starts: readonly string[],
  run?: Run,
): Promise<(readonly string[])[]> {
  const answers: (readonly string[])[] = [];
  for (const start of starts) {
    const began = performance.now();
    answers.push(await twoHops(start));
    run?.latency(performance.now() - began);
  }
  return answers;
}

export function digestOf(answers: readonly (readonly string[])[]): string {
  const hash = createHash('sha256');
  for (const ids of answers) hash.update(`${ids.toSorted().join()}\n`);
  return hash.digest('hex');
}
