import type { EventBatch } from './batch.ts';
import { BatchBuilder } from './batch-builder.ts';
import { ROW_PREFIX } from './read/names.ts';

/**
 * Does for rows that were stored what `ReadOptions.predicates` does for a header: a column whose predicate differs
 * from one of these IRIs only in letter case takes that spelling. Events that are no rows of a table stay exact.
 */
export async function* respellColumns(
  batches: AsyncIterable<EventBatch>,
  predicates: readonly string[],
): AsyncGenerator<EventBatch> {
  const wanted = new Set(predicates.map((iri) => `<${iri}>`));
  const byLowerCase = new Map([...wanted].map((text) => [text.toLowerCase(), text]));
  const spellingFor = (text: string): string | undefined =>
    wanted.has(text) ? undefined : byLowerCase.get(text.toLowerCase());
  for await (const batch of batches) yield batch.predicates().some(spellingFor) ? respelled(batch, spellingFor) : batch;
}

function respelled(batch: EventBatch, spellingFor: (text: string) => string | undefined): EventBatch {
  const { terms, ids, times, starts } = batch;
  const builder = new BatchBuilder();
  const copy = (at: number): number => ids[at] && builder.intern(terms[ids[at]]);
  for (const [event, time] of times.entries()) {
    const [from, to] = [4 * starts[event], 4 * starts[event + 1]];
    const taken = new Set<string>();
    for (let at = from; at < to; at += 4) taken.add(terms[ids[at + 1]]);
    for (let at = from; at < to; at += 4) {
      const spelling = terms[ids[at]].startsWith(ROW_PREFIX, 1) ? spellingFor(terms[ids[at + 1]]) : undefined;
      const predicate = spelling && !taken.has(spelling) ? builder.intern(spelling) : copy(at + 1);
      if (spelling) taken.add(spelling);
      builder.addIds(copy(at), predicate, copy(at + 2), copy(at + 3));
    }
    builder.endEvent(time);
  }
  return builder.toEventBatch();
}
