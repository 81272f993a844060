import type { Database } from '@moraine/kv';
import {
  DEFAULT_GRAPH,
  type PendingChanges,
  QUAD_WIDTH,
  type RowTable,
  sliceIsOver,
  type Terms,
  yieldToEventLoop,
} from '@moraine/sparql';
import { checkRoomFor, type Dictionary, NEXT_ID_KEY } from './dictionary.ts';
import { type Counts, encodeHeader, HEADER_KEY, NO_VALUE, type RdfFamilies } from './families.ts';
import { graphNameKey, INDEXES, writeKey } from './indexes.ts';
import { encodeId } from './term-ids.ts';

const QUADS_BETWEEN_LOOKS_AT_THE_CLOCK = 256;
const keyBuffers = new Map(
  [...INDEXES.default, ...INDEXES.named].map(({ keyLength }) => [keyLength, Buffer.alloc(keyLength)]),
);

export interface Commit {
  readonly changes: PendingChanges;
  readonly terms: Terms;
  /** Before the changes. */
  readonly counts: Counts;
  readonly sync: boolean | undefined;
}

/** Writes a transaction's changes, its new terms and the new counts as one atomic batch. */
export async function commit(
  db: Database,
  families: RdfFamilies,
  dictionary: Dictionary,
  { changes, terms, counts: before, sync }: Commit,
): Promise<void> {
  const { quads } = families;
  const batch = db.batch();
  const counts = { ...before };
  const newIds = new Map<number, number>();
  let nextId = 0;
  const stored = (id: number): number => {
    if (id >= 0) return id;
    if (!newIds.has(id)) {
      nextId ||= dictionary.nextId;
      dictionary.put(batch, nextId, terms.textOf(id));
      newIds.set(id, nextId++);
    }
    return newIds.get(id) as number;
  };

  for (const part of ['default', 'named'] as const) {
    if (!changes.cleared[part]) continue;
    for (const { tag } of INDEXES[part]) batch.deleteRange(quads, Buffer.of(tag), Buffer.of(tag + 1));
    counts[part] = 0;
  }
  async function write({ cells, weights, end }: RowTable, change: 1 | -1): Promise<void> {
    const quad = new Int32Array(QUAD_WIDTH);
    for (let slot = 0; slot < end; slot++) {
      if (weights[slot] === 0) continue;
      for (let position = 0; position < QUAD_WIDTH; position++)
        quad[position] = stored(cells[slot * QUAD_WIDTH + position]);
      const part = quad[3] === DEFAULT_GRAPH ? 'default' : 'named';
      counts[part] += change;
      for (const { tag, order, keyLength } of INDEXES[part]) {
        const key = writeKey(tag, order, quad, 0, keyBuffers.get(keyLength) as Buffer);
        if (change > 0) batch.put(quads, key, NO_VALUE);
        else batch.delete(quads, key);
      }
      if ((slot + 1) % QUADS_BETWEEN_LOOKS_AT_THE_CLOCK === 0 && sliceIsOver()) await yieldToEventLoop();
    }
  }
  await write(changes.removed.quads, -1);
  await write(changes.added.quads, 1);
  for (const [graph, exists] of changes.graphs) {
    if (exists) batch.put(quads, graphNameKey(stored(graph)), NO_VALUE);
    else if (graph > 0) batch.delete(quads, graphNameKey(graph));
  }
  if (nextId > 0) {
    checkRoomFor(nextId);
    batch.put(families.terms, NEXT_ID_KEY, encodeId(nextId));
  }
  await batch.put(quads, HEADER_KEY, encodeHeader(counts)).write({ sync });
}
