import { crc32 } from 'node:zlib';
import { MoraineError } from '@moraine/rdf';
import { BatchBuilder, type EventBatch, excerpt, type QuadBatch, type TermList } from '@moraine/rdf/internal';
import type { Settings } from '../jetstream/join.ts';

/** In place of a partition: the triples whose key is not known, which every partition reads. */
export const EVERYWHERE = -1;

export type Partitioning = Pick<Settings, 'partitions' | 'partitionKey'>;

/** What one partition gets of a request. Its events are pieces: an event is cut where its triples' partition changes. */
export interface Part {
  readonly batch: EventBatch;
  /** Per piece, twice its number in the request, plus 1 if it is the first of its event. */
  readonly places: readonly number[];
  /** Per piece, how far its time is behind the highest before it in the request. That decides whether it is late. */
  readonly lags: readonly number[];
}

/** Copies quads from batches, and each of their terms once. */
class Copier {
  readonly builder = new BatchBuilder();
  readonly #ids = new Map<QuadBatch, Int32Array>();
  #source: QuadBatch | undefined;
  #known: Int32Array = new Int32Array(0);

  copy(batch: QuadBatch, from: number, to: number): void {
    if (batch !== this.#source) {
      this.#source = batch;
      this.#known = this.#ids.get(batch) ?? new Int32Array(batch.termList.length);
      this.#ids.set(batch, this.#known);
    }
    const { ids, termList: terms } = batch;
    for (let at = 4 * from; at < 4 * to; at += 4) {
      this.builder.addIds(
        this.#idOf(ids[at], terms),
        this.#idOf(ids[at + 1], terms),
        this.#idOf(ids[at + 2], terms),
        ids[at + 3] && this.#idOf(ids[at + 3], terms),
      );
    }
  }

  #idOf(id: number, terms: TermList): number {
    this.#known[id] ||= this.builder.addTermBytes(terms.view, terms.ends[id - 1] + 1, terms.ends[id]);
    return this.#known[id];
  }
}

/** The key of each subject that states one. It throws for a subject with two. */
export function keysIn({ terms, ids }: QuadBatch, predicate: string): Map<string, string> {
  const keys = new Map<string, string>();
  const text = `<${predicate}>`;
  const isKey = terms.map((term) => term === text);
  for (let at = 0; at < ids.length; at += 4) {
    if (!isKey[ids[at + 1]]) continue;
    const [subject, key] = [terms[ids[at]], terms[ids[at + 2]]];
    if ((keys.get(subject) ?? key) !== key) {
      const both = `${excerpt(keys.get(subject) as string)} and ${excerpt(key)}`;
      throw new MoraineError('CONSTRAINT_VIOLATION', `${excerpt(subject)} has two partition keys (${text}): ${both}`);
    }
    keys.set(subject, key);
  }
  return keys;
}

/** Gives a quad's partition. */
function routerFor(batch: QuadBatch, { partitions, partitionKey }: Partitioning): (quad: number) => number {
  const keys = partitionKey === undefined ? undefined : keysIn(batch, partitionKey);
  const { bytes, ends } = batch.termList;
  const unknown = -2;
  const bySubject = new Int16Array(ends.length).fill(unknown);
  return (quad) => {
    const subject = batch.ids[4 * quad];
    if (bySubject[subject] === unknown) {
      const key = keys ? keys.get(batch.terms[subject]) : bytes.subarray(ends[subject - 1] + 1, ends[subject]);
      bySubject[subject] = key === undefined ? EVERYWHERE : crc32(key) % partitions;
    }
    return bySubject[subject];
  };
}

/** Splits a request by partition, and gives its highest time. */
export function split(batches: readonly EventBatch[], how: Partitioning): { parts: Map<number, Part>; latest: number } {
  const growing = new Map<number, { copier: Copier; places: number[]; lags: number[] }>();
  let latest = Number.NEGATIVE_INFINITY;
  let pieces = 0;
  for (const batch of batches) {
    const partitionOf = routerFor(batch, how);
    const { times, starts } = batch;
    for (let event = 0; event < times.length; event++) {
      latest = Math.max(latest, times[event]);
      for (let from = starts[event], to = from; from < starts[event + 1]; from = to) {
        const partition = partitionOf(from);
        while (to < starts[event + 1] && partitionOf(to) === partition) to++;
        let part = growing.get(partition);
        if (!part) {
          part = { copier: new Copier(), places: [], lags: [] };
          growing.set(partition, part);
        }
        part.copier.copy(batch, from, to);
        part.copier.builder.endEvent(times[event]);
        part.places.push(2 * pieces++ + Number(from === starts[event]));
        part.lags.push(latest - times[event]);
      }
    }
  }
  const parts = new Map<number, Part>();
  for (const [partition, { copier, places, lags }] of growing)
    parts.set(partition, { batch: copier.builder.finish(), places, lags });
  return { parts, latest };
}

/** Calls `visit` with each piece of the parts, in the request's order. */
function inOrder(parts: readonly Part[], visit: (part: Part, piece: number) => void): void {
  const count = 1 + (Math.max(...parts.map(({ places }) => places[places.length - 1])) >> 1);
  const owners = new Int16Array(count).fill(-1);
  for (const [i, { places }] of parts.entries()) for (const place of places) owners[place >> 1] = i;
  const next = parts.map(() => 0);
  for (const owner of owners) if (owner >= 0) visit(parts[owner], next[owner]++);
}

/** Some parts of one request, as one. */
export function interleave(parts: readonly Part[]): Part {
  if (parts.length === 1) return parts[0];
  const copier = new Copier();
  const places: number[] = [];
  const lags: number[] = [];
  inOrder(parts, (part, piece) => {
    copier.copy(part.batch, part.batch.starts[piece], part.batch.starts[piece + 1]);
    copier.builder.endEvent(part.batch.times[piece]);
    places.push(part.places[piece]);
    lags.push(part.lags[piece]);
  });
  return { batch: copier.builder.finish(), places, lags };
}

/** The request's events again, from all of its parts. */
export function reunite(parts: readonly Part[]): EventBatch {
  const copier = new Copier();
  let time: number | undefined;
  inOrder(parts, ({ batch, places }, piece) => {
    if (places[piece] % 2 === 1 && time !== undefined) copier.builder.endEvent(time);
    time = batch.times[piece];
    copier.copy(batch, batch.starts[piece], batch.starts[piece + 1]);
  });
  copier.builder.endEvent(time as number);
  return copier.builder.finish();
}
