/** A CONSTRUCT query's reports are events of the stream named after REGISTER, whenever a running query reads that. */
import type { Triple } from '@moraine/graph/internal';
import { BatchBuilder } from '@moraine/rdf/internal';
import { addTriples } from '../graph-events.ts';
import type { ReportData } from '../report.ts';
import { allEventsOf } from '../timeline/arrival.ts';
import type { Blueprint } from './blueprint.ts';
import type { Commit, Hub } from './hub.ts';
import type { Member } from './query-group.ts';

export function feedsStream({ query, id }: Blueprint, hub: Hub): boolean {
  return query.form === 'CONSTRUCT' && hub.isRead(id);
}

export function outputEvents(
  reports: readonly (readonly [Member, ReportData])[],
  hub: Hub,
): Required<Pick<Commit, 'store' | 'inputs'>> {
  const builders = new Map<string, BatchBuilder>();
  for (const [{ evaluation }, { rows, timestamp }] of reports) {
    const { blueprint } = evaluation;
    if (rows.length === 0 || !feedsStream(blueprint, hub)) continue;
    const builder = builders.get(blueprint.id) ?? new BatchBuilder();
    builders.set(blueprint.id, builder);
    addTriples(builder, rows as readonly Triple[]);
    builder.endEvent(timestamp);
  }
  const store = [...builders].map(([stream, builder]) => ({ stream, batches: [builder.toEventBatch()] }));
  return { store, inputs: store.map(({ stream, batches }) => allEventsOf(stream, batches[0])) };
}

/** When a query's input has ended, so has its output. */
export async function closeOutput(blueprint: Blueprint, hub: Hub): Promise<void> {
  if (feedsStream(blueprint, hub) && !hub.isClosed)
    await hub.send({ inputs: [{ type: 'close', stream: blueprint.id }] });
}

/** Queries that fed each other in a circle would wait for each other for ever. */
export function checkNoCycle(blueprint: Blueprint, hub: Hub): void {
  if (blueprint.query.form !== 'CONSTRUCT') return;
  const running = hub.groups.flatMap(({ members }) => [...members].map(({ evaluation }) => evaluation.blueprint));
  const downstream = new Set([blueprint.id]);
  for (const stream of downstream) {
    if (blueprint.liveStreams.includes(stream))
      throw blueprint.source.errorNear([`<${stream}>`], `the query would read its own output through <${stream}>`);
    for (const { query, liveStreams, id } of running)
      if (query.form === 'CONSTRUCT' && liveStreams.includes(stream)) downstream.add(id);
  }
}
