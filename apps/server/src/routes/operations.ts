import { summarize } from '@moraine/kv/internal';
import type { RegisteredQuery } from '@moraine/stream';
import type { FastifyInstance } from 'fastify';
import {
  aBoolean,
  anInteger,
  answers,
  arrayOf,
  aString,
  aStringOrNull,
  documentOf,
  objectOf,
  typed,
} from '../http/routing.ts';
import { cacheOf } from '../operations/cache.ts';
import type { Services } from '../services.ts';
import { isRunning } from './queries.ts';
import { theReplayStatus } from './replay.ts';

function integers<const Name extends string>(...names: Name[]): Record<Name, typeof anInteger> {
  return Object.fromEntries(names.map((name) => [name, anInteger])) as Record<Name, typeof anInteger>;
}

const theHealth = objectOf({
  status: aString,
  message: aString,
  storage_status: aString,
  storage_error: aStringOrNull,
});
const theStatus = objectOf({
  status: aString,
  message: aString,
  storage: objectOf({ status: aString, background_flush_error: aStringOrNull }),
  replay: theReplayStatus,
  queries: objectOf(
    integers(
      'total_registered_queries',
      'active_runtime_queries',
      'registered_queries',
      'warming_baseline_queries',
      'running_queries',
      'stopped_queries',
      'failed_queries',
    ),
  ),
});
const theStorage = objectOf({
  path: aString,
  temporary: aBoolean,
  ...integers('table_bytes', 'log_bytes', 'rdf_quads'),
  families: arrayOf(
    objectOf({ name: aString, ...integers('estimated_keys', 'table_files', 'table_bytes', 'unflushed_entries') }),
  ),
  cache: objectOf({
    ...integers('capacity', 'used', 'hits', 'misses'),
    kinds: { type: 'object', additionalProperties: objectOf(integers('entries', 'bytes')) },
  }),
});
const aStream = objectOf({
  stream: aString,
  ...integers('events', 'quads', 'bytes', 'from', 'to'),
  retention: objectOf(integers('age', 'bytes')),
});
const someExamples = arrayOf(objectOf({ title: aString, text: aString }));

function countQueries(queries: readonly RegisteredQuery[]) {
  const count = (wanted: RegisteredQuery['status']): number => queries.filter(({ status }) => status === wanted).length;
  return {
    total_registered_queries: queries.length,
    active_runtime_queries: queries.filter(isRunning).length,
    registered_queries: count('Registered'),
    warming_baseline_queries: count('WarmingBaseline'),
    running_queries: count('Running'),
    stopped_queries: count('Stopped'),
    failed_queries: count('Failed'),
  };
}

export function addOperationRoutes(instance: FastifyInstance, services: Services): void {
  const { db, store, engine, streams, health, metrics, replayer, options } = services;
  const app = typed(instance);

  async function condition() {
    const error = (await health.fault()) ?? null;
    return error === null
      ? ({ code: 200, status: 'ok', message: 'Moraine is running', storage: 'ok', error } as const)
      : ({
          code: 503,
          status: 'degraded',
          message: 'Moraine is running with storage errors',
          storage: 'error',
          error,
        } as const);
  }

  app.get(
    '/health',
    {
      config: { isOpen: true },
      schema: { summary: 'Whether storage works', security: [], response: { 200: theHealth, 503: theHealth } },
    },
    async (_request, reply) => {
      const { code, status, message, storage, error } = await condition();
      return reply.code(code).send({ status, message, storage_status: storage, storage_error: error });
    },
  );
  app.get(
    '/ops/status',
    {
      schema: {
        summary: 'Storage, the replay, and the queries by status',
        response: { 200: theStatus, 503: theStatus },
      },
    },
    async (_request, reply) => {
      const { code, status, message, storage, error } = await condition();
      return reply.code(code).send({
        status,
        message,
        storage: { status: storage, background_flush_error: error },
        replay: { ...replayer.status() },
        queries: countQueries(await streams.list().catch((cause) => (error === null ? Promise.reject(cause) : []))),
      });
    },
  );
  app.get(
    '/ops/storage',
    { schema: { summary: 'Sizes on disk, and the cache', response: answers(theStorage) } },
    async () => {
      const { tableAndBlobBytes, logBytes, families } = await summarize(db);
      return {
        path: db.path,
        temporary: options.db === undefined,
        table_bytes: tableAndBlobBytes,
        log_bytes: logBytes,
        rdf_quads: store.size,
        families: families.map((family) => ({
          name: family.name,
          estimated_keys: family.estimatedKeys,
          table_files: family.tableFiles,
          table_bytes: family.tableBytes + family.blobBytes,
          unflushed_entries: family.unflushedEntries,
        })),
        cache: { ...cacheOf(db), kinds: (await db.cacheUsage()).kinds },
      };
    },
  );
  app.get(
    '/api/streams',
    { schema: { summary: 'The stored streams', response: answers(objectOf({ streams: arrayOf(aStream) })) } },
    async () => ({ streams: await engine.storedStreams() }) as never,
  );
  app.get(
    '/api/examples',
    {
      schema: {
        summary: 'Queries that the console offers',
        response: answers(objectOf({ continuous: someExamples, sparql: someExamples })),
      },
    },
    async () => (options.examples ?? { continuous: [], sparql: [] }) as never,
  );
  instance.get(
    '/metrics',
    { schema: { summary: 'Metrics for Prometheus', response: { 200: documentOf('The text format', ['text/plain']) } } },
    async (_request, reply) => reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
}
