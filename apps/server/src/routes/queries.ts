import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import { inspectUpdate, isUpdate, parseQuery, QuerySource } from '@moraine/sparql';
import type { RegisteredQuery } from '@moraine/stream';
import type { StoredOptions, StreamService } from '@moraine/stream/internal';
import type { FastifyInstance } from 'fastify';
import pLimit from 'p-limit';
import { HttpError } from '../http/errors.ts';
import {
  aBoolean,
  aMessage,
  anInteger,
  answers,
  arrayOf,
  aString,
  aStringOrNull,
  objectOf,
  typed,
} from '../http/routing.ts';
import type { Limits } from '../options.ts';
import type { Services } from '../services.ts';
import { baseOf } from '../sparql/protocol.ts';

export const anId = objectOf({ id: aString }, 'id');
const aDuration = { type: ['string', 'integer'], description: 'Milliseconds, or ISO 8601' } as const;
const QUERY_OPTIONS = {
  baseline_mode: { ...aStringOrNull, description: '"aggregate" or "last"' },
  lateness: aDuration,
  idle_timeout: aDuration,
  max_jump: aDuration,
  now: { ...anInteger, description: 'The time from which OFFSET counts back' },
  keep_reports: { ...anInteger, minimum: 1 },
} as const;
const theDetails = objectOf({
  query_id: aString,
  query_text: aString,
  baseline_mode: { ...aString, enum: ['Aggregate', 'Last'] },
  registered_at: { ...anInteger, description: 'Seconds from the epoch' },
  execution_count: anInteger,
  is_running: aBoolean,
  status: { ...aString, description: 'Registered, WarmingBaseline, Running, Stopped or Failed(reason)' },
  sequence: { ...anInteger, description: 'Of its latest report' },
  late_events: anInteger,
});
const names = arrayOf(aString);

interface OptionFields {
  baseline_mode?: string | null;
  lateness?: number | string;
  idle_timeout?: number | string;
  max_jump?: number | string;
  now?: number;
  keep_reports?: number;
}

function optionsOf(fields: OptionFields): StoredOptions {
  const { lateness, idle_timeout: idleTimeout, max_jump: maxJump, now, keep_reports: keepReports } = fields;
  const baseline = fields.baseline_mode?.toLowerCase() ?? 'aggregate';
  if (baseline !== 'aggregate' && baseline !== 'last')
    throw new HttpError(400, `baseline_mode is "aggregate" or "last", not ${excerpt(baseline)}`);
  const given = Object.entries({ lateness, idleTimeout, maxJump, now, keepReports });
  return { baseline, ...Object.fromEntries(given.filter(([, value]) => value !== undefined)) };
}

export function isRunning({ status }: RegisteredQuery): boolean {
  return status === 'Running' || status === 'WarmingBaseline';
}

function detailsOf(query: RegisteredQuery) {
  return {
    query_id: query.id,
    query_text: query.text,
    baseline_mode: query.options.baseline === 'last' ? ('Last' as const) : ('Aggregate' as const),
    registered_at: Math.floor(query.registeredAt / 1000),
    execution_count: query.executionCount,
    is_running: isRunning(query),
    status: query.status === 'Failed' ? `Failed(${query.failure})` : query.status,
    sequence: query.sequence,
    late_events: query.lateEvents,
  };
}

export async function findQuery(streams: StreamService, id: string): Promise<RegisteredQuery> {
  const query = await streams.get(id);
  if (!query) throw new MoraineError('NO_SUCH_QUERY', `no query ${excerpt(id)} is registered`);
  return query;
}

export function checkQuerySize(text: string, { maxQuerySize }: Limits): void {
  if (Buffer.byteLength(text) > maxQuerySize)
    throw new HttpError(413, `the query is longer than the limit of ${maxQuerySize} bytes (--max-query-size)`);
}

export function addQueryRoutes(instance: FastifyInstance, { streams, reader, engine, store, limits }: Services): void {
  const app = typed(instance);
  const oneAtATime = pLimit(1);

  app.post(
    '/api/queries',
    {
      schema: {
        summary: 'Register a continuous query',
        body: objectOf({ query_id: aString, janusql: aString, ...QUERY_OPTIONS }, 'query_id', 'janusql'),
        response: answers(
          objectOf({ query_id: aString, query_text: aString, registered_at: anInteger, message: aString }),
        ),
      },
    },
    async ({ body }) => {
      checkQuerySize(body.janusql, limits);
      // No URL could name it.
      if (/^\.\.?$/.test(body.query_id)) throw new HttpError(400, `a query cannot be called "${body.query_id}"`);
      const query = await oneAtATime(async () => {
        if ((await streams.list()).length >= limits.maxQueries)
          throw new HttpError(409, `${limits.maxQueries} queries are registered, which is the limit (--max-queries)`);
        return streams.register(body.query_id, body.janusql, optionsOf(body));
      });
      reader.noteNewQuery();
      return { ...detailsOf(query), message: 'Query registered successfully' };
    },
  );

  app.get(
    '/api/queries',
    {
      schema: {
        summary: 'List the queries',
        querystring: objectOf({ details: aBoolean }),
        response: answers(objectOf({ queries: names, total: anInteger, details: arrayOf(theDetails) })),
      },
    },
    async ({ query }) => {
      const all = await streams.list();
      return {
        queries: all.map(({ id }) => id),
        total: all.length,
        details: query.details ? all.map(detailsOf) : undefined,
      };
    },
  );

  app.get(
    '/api/queries/:id',
    { schema: { summary: 'Describe a query', params: anId, response: answers(theDetails) } },
    async ({ params }) => detailsOf(await findQuery(streams, params.id)),
  );

  for (const [method, path, action, done, summary] of [
    ['POST', '/start', 'start', 'started', 'Start a query'],
    ['POST', '/stop', 'stop', 'stopped', 'Stop a query'],
    ['DELETE', '', 'delete', 'deleted', 'Delete a query that is not running, with its reports'],
  ] as const) {
    app.route({
      method,
      url: `/api/queries/:id${path}`,
      schema: { summary, params: anId, response: aMessage },
      async handler({ params: { id } }) {
        await streams[action](id);
        return { message: `Query '${id}' ${done} successfully` };
      },
    });
  }

  app.post(
    '/api/explain',
    {
      schema: {
        summary: 'Check a continuous query or SPARQL, and give its plan, without running it',
        body: objectOf({ janusql: aString, sparql: aString, ...QUERY_OPTIONS }),
        response: answers(
          objectOf({
            id: aString,
            form: aString,
            variables: names,
            streams: names,
            logged_streams: names,
            predicates: names,
            plan: aString,
            warnings: names,
          }),
        ),
      },
    },
    async (request) => {
      const { janusql, sparql } = request.body;
      if ((janusql === undefined) === (sparql === undefined)) throw new HttpError(400, 'give either janusql or sparql');
      const text = (janusql ?? sparql) as string;
      checkQuerySize(text, limits);
      if (sparql === undefined) {
        const { loggedStreams, ...description } = streams.explain(text, optionsOf(request.body));
        const warnings: string[] = [];
        engine.describe(text, { onWarning: (warning) => warnings.push(warning) });
        return { ...description, logged_streams: loggedStreams, warnings } as never;
      }
      const baseIRI = baseOf(request);
      const source = new QuerySource(text, baseIRI);
      if (isUpdate(source)) return inspectUpdate(source) && { form: 'UPDATE' };
      const { form } = parseQuery(source, source.tokens);
      return { form, plan: await store.explain(text, { baseIRI, timeout: limits.queryTimeout }) };
    },
  );
}
