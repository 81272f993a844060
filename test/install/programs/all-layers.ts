import { PropertyGraph, RdfStore } from 'moraine/graph';
import { mergeOperators, open } from 'moraine/kv';
import { readEvents } from 'moraine/rdf';
import { StreamEngine } from 'moraine/stream';

await using db = await open('data', { families: { hits: { merge: mergeOperators.add } } });
// @ts-expect-error The family takes numbers.
await db.family('hits').merge('/', 'two');

const store = await RdfStore.open(db);
export const added: number = await store.load('<urn:a> <urn:b> <urn:c> .', { format: 'turtle' });
// @ts-expect-error A query is text.
await store.query(7);

const graph = await PropertyGraph.open(db);
export const id: string = (await graph.addVertex({ labels: ['Person'] })).id;

const engine = await StreamEngine.open(db);
await engine.consume([{ stream: 'urn:heat', events: readEvents('heat.csv') }]);
for await (const report of await engine.register('')) {
  // @ts-expect-error A time is a number.
  report.timestamp.toUpperCase();
}
