import { PropertyGraph, RdfStore } from '@moraine/graph';
import type { Database } from '@moraine/kv';
import type { StreamEngine } from '@moraine/stream';
import type { PredicateCheck } from './predicate-check.ts';

const MAX_SEARCHED_QUADS = 5_000_000;

/**
 * Looks in what a run reads from its database: the graphs, and the past of `loggedStreams`.
 * False if the log is too long to be sure.
 */
export async function lookInDatabase(
  check: PredicateCheck,
  db: Database,
  engine: StreamEngine,
  loggedStreams: readonly string[],
): Promise<boolean> {
  await using store = await RdfStore.open(db);
  await using graph = await PropertyGraph.open(db);
  await check.lookIn(store);
  await check.lookIn(graph);

  const stored = (await engine.storedStreams()).map(({ stream }) => stream);
  let quads = 0;
  // A log whose name is no stored stream stands for all of them.
  for (const stream of loggedStreams.every((name) => stored.includes(name)) ? loggedStreams : stored) {
    for await (const batch of engine.storedEvents(stream)) {
      check.see(batch);
      if (!check.hasMissing) return true;
      quads += batch.quadCount;
      if (quads > MAX_SEARCHED_QUADS) return false;
    }
  }
  return true;
}
