import { existsSync } from 'node:fs';
import { DEFAULT_GRAPH, quadsOfBatch } from '@moraine/sparql';
import type { RdfStorage } from '../storage/rdf-storage.ts';
import { bulkLoad, type PlacedBatch } from './bulk-load.ts';
import { type LoadSizes, Workspace } from './workspace.ts';

/** Adds all the batches or none, and gives the number of quads that were new. Call it in turn. */
export async function loadBatches(
  storage: RdfStorage,
  batches: AsyncGenerator<PlacedBatch>,
  sizes: LoadSizes,
  signal?: AbortSignal,
): Promise<number> {
  // A database that lives in memory has no folder for table files.
  const bulkFrom = existsSync(storage.db.path) ? sizes.bulkFrom : Number.POSITIVE_INFINITY;
  const first: PlacedBatch[] = [];
  try {
    for (let quads = 0; quads < bulkFrom; ) {
      const { done, value } = await batches.next();
      if (done) return await loadAsOneBatch(storage, first);
      first.push(value);
      quads += value.batch.quadCount;
    }
    async function* all(): AsyncGenerator<PlacedBatch> {
      yield* first.splice(0);
      yield* batches;
    }
    const workspace = new Workspace(storage.db.path, sizes, signal);
    await workspace.create();
    return await bulkLoad(storage, all(), workspace).finally(() => workspace.remove());
  } finally {
    await batches.return(undefined);
  }
}

function loadAsOneBatch(storage: RdfStorage, batches: readonly PlacedBatch[]): Promise<number> {
  return storage.change(async ({ changes, terms }) => {
    for (const { batch, graph } of batches)
      changes.add(quadsOfBatch(batch, terms, graph ? terms.idOf(graph) : DEFAULT_GRAPH));
    return changes.added.quads.size;
  });
}
