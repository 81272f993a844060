import { LOAD_SIZES, loadBatches, RdfStorage } from '@moraine/graph/internal';
import { openTemporary } from '@moraine/kv';
import { QuadBatch } from '@moraine/rdf/internal';
import { Control, PreparedQuery, type TextRow } from '@moraine/sparql';
import type { HistoricalWindow } from '../runtime/blueprint.ts';
import type { Evaluation, Surroundings } from '../runtime/evaluation.ts';
import type { Past } from './past.ts';

/**
 * Copies windows that do not move into a temporary store, as named graphs, so that they are joined through indexes
 * and their size is not bounded by memory. The caller closes the store's database.
 */
export async function indexWindows(
  windows: readonly HistoricalWindow[],
  past: Past,
  signal: AbortSignal,
): Promise<RdfStorage> {
  async function* batches(): Parameters<typeof loadBatches>[1] {
    for (const { name, stream, shape } of windows) {
      for await (const { termList, ids } of past.eventsIn(stream, past.lastSpanOf(shape))) {
        signal.throwIfAborted();
        yield {
          batch: new QuadBatch(
            termList,
            ids.map((id, i) => (i % 4 === 3 ? 0 : id)),
          ),
          graph: `<${name}>`,
        };
      }
    }
  }
  const db = await openTemporary();
  try {
    const storage = await RdfStorage.of(db);
    await loadBatches(storage, batches(), LOAD_SIZES, signal);
    return storage;
  } catch (error) {
    await db.close();
    throw error;
  }
}

/** The result of a query that has only still windows. */
export async function evaluateStill(
  { blueprint, staticData }: Evaluation,
  { extensions, limits: { stepTimeout, memoryLimit } }: Surroundings,
  signal: AbortSignal,
): Promise<TextRow[]> {
  const control = new Control({ signal, stepTimeout, memoryLimit });
  const data = staticData.open();
  try {
    const all: TextRow[] = [];
    for await (const rows of new PreparedQuery(blueprint, extensions, control).rows(data)) {
      for (const row of rows) {
        control.budget.spend(
          row.reduce((bytes, text) => bytes + 40 + text.length, 60),
          'its one report',
        );
        all.push(row);
      }
    }
    return all;
  } finally {
    data.close();
  }
}
