import type { QuadBatch } from '@moraine/rdf';
import { readRdf } from '@moraine/rdf/internal';
import type { FastifyInstance } from 'fastify';
import { anInteger, answers, arrayOf, aString, objectOf, typed } from '../http/routing.ts';
import type { Services } from '../services.ts';

const theCluster = objectOf({
  node: { ...aString, description: 'The one that answers' },
  partitions: anInteger,
  nodes: { type: 'object', description: 'Each with its tasks', additionalProperties: arrayOf(aString) },
});

export function addClusterRoutes(instance: FastifyInstance, { cluster, store, stopping }: Services): void {
  if (!cluster) return;
  const app = typed(instance);

  app.get(
    '/ops/cluster',
    { schema: { summary: 'The nodes, and the work of each', response: answers(theCluster) } },
    async () => cluster.status() as never,
  );
  app.post(
    '/api/cluster/static',
    {
      schema: {
        summary: "Make this node's RDF store the static data of all continuous queries",
        response: answers(objectOf({ quads: anInteger })),
      },
    },
    async () => {
      let quads = 0;
      async function* bytes(): AsyncGenerator<Uint8Array> {
        for await (const text of store.dumpStream({ format: 'nquads', signal: stopping })) yield Buffer.from(text);
      }
      async function* batches(): AsyncGenerator<QuadBatch> {
        for await (const batch of readRdf(bytes(), { format: 'nquads' })) {
          quads += batch.quadCount;
          yield batch;
        }
      }
      await cluster.replaceStaticData(batches());
      return { quads };
    },
  );
}
