import { SortedKeyWriter } from '@moraine/kv/internal';
import type { QuadBatch } from '@moraine/rdf';
import { DEFAULT_GRAPH, findQuads, QUAD_WIDTH, type Rows } from '@moraine/sparql';
import { encodeHeader, HEADER_KEY, NO_VALUE, type RdfFamilies } from '../storage/families.ts';
import { graphNameKey, INDEXES, type Index, writeKey } from '../storage/indexes.ts';
import type { RdfStorage } from '../storage/rdf-storage.ts';
import { StoredQuads } from '../storage/stored-quads.ts';
import { QuadSorter } from './quad-sorter.ts';
import { TermLoader } from './term-loader.ts';
import type { Workspace } from './workspace.ts';

/** A batch, and the text of the graph that its default graph stands for. */
export interface PlacedBatch {
  readonly batch: QuadBatch;
  readonly graph: string;
}

/**
 * Sorts quads into table files and ingests them all in one step, so that the store has either none of them or all.
 * Call it in turn. It gives the number of quads that were new.
 */
export async function bulkLoad(
  storage: RdfStorage,
  batches: AsyncIterable<PlacedBatch>,
  workspace: Workspace,
): Promise<number> {
  const tables = await storage.tables();
  const { families } = tables;
  const terms = new TermLoader(storage.db, tables, workspace);
  const sorters = {
    default: new QuadSorter(INDEXES.default, workspace),
    named: new QuadSorter(INDEXES.named, workspace),
  };
  const graphs = new Set<number>();
  const quad = new Int32Array(QUAD_WIDTH);
  for await (const { batch, graph } of batches) {
    const ids = await terms.idsOf(batch.terms.with(0, graph));
    for (let at = 0; at < batch.ids.length; at += QUAD_WIDTH) {
      for (let position = 0; position < QUAD_WIDTH; position++) quad[position] = ids[batch.ids[at + position]];
      sorters[quad[3] === DEFAULT_GRAPH ? 'default' : 'named'].add(quad);
      if (quad[3] !== DEFAULT_GRAPH) graphs.add(quad[3]);
    }
    await sorters.default.spillIfFull();
    await sorters.named.spillIfFull();
    await workspace.pause();
  }
  await terms.store();

  const stored = new StoredQuads(families, undefined);
  const before = stored.counts;
  const counts = { ...before };
  const paths: string[] = [];
  for (const part of ['default', 'named'] as const) {
    for (const index of INDEXES[part]) {
      const isCounted = index === INDEXES[part][0];
      paths.push(
        ...(await writeIndex(families, index, sorters[part], workspace, (quads) => {
          if (isCounted)
            counts[part] += quads.length - (before[part] > 0 ? findQuads(stored, quads).reduce((a, b) => a + b) : 0);
        })),
      );
    }
  }
  const names = [...graphs].sort((a, b) => a - b).map((graph) => [graphNameKey(graph), NO_VALUE] as const);
  for (const entries of [[[HEADER_KEY, encodeHeader(counts)] as const], names]) {
    if (entries.length > 0) paths.push((await families.quads.writeSortedFile(workspace.newPath(), entries)).path);
  }

  // Ingested files survive a power cut, so the older terms that they name must too.
  await Promise.all([families.ids.flush(), families.terms.flush()]);
  await workspace.pause();
  await families.quads.ingest(paths, { move: true });
  const added = counts.default + counts.named - before.default - before.named;
  storage.noteChange(added, before.default + before.named);
  return added;
}

async function writeIndex(
  { quads: family }: RdfFamilies,
  index: Index,
  sorter: QuadSorter,
  workspace: Workspace,
  inspect: (quads: Rows) => void,
): Promise<string[]> {
  const { tag, order, keyLength } = index;
  const paths: string[] = [];
  let writer: SortedKeyWriter | undefined;
  try {
    for await (const quads of sorter.sorted(index)) {
      inspect(quads);
      const keys = Buffer.allocUnsafe(quads.length * keyLength);
      for (let i = 0; i < quads.length; i++) writeKey(tag, order, quads.cells, i * QUAD_WIDTH, keys, i * keyLength);
      writer ??= new SortedKeyWriter(family, paths[paths.push(workspace.newPath()) - 1]);
      await writer.add(keys, keyLength);
      if (writer.keys >= workspace.sizes.keysPerFile) {
        await writer.finish();
        writer = undefined;
      }
      await workspace.pause();
    }
    await writer?.finish();
  } finally {
    await writer?.close();
  }
  return paths;
}
