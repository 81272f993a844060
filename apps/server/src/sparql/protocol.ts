/** https://www.w3.org/TR/sparql11-protocol/ */
import type { QueryOptions } from '@moraine/graph';
import { readRdf, writeRdf } from '@moraine/rdf/internal';
import { inspectUpdate, QuerySource } from '@moraine/sparql';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { bytesOf, mediaTypeOf, sourceOf, utf8Of } from '../http/body.ts';
import { HttpError } from '../http/errors.ts';
import { aString, documentOf, objectOf, withDocument } from '../http/routing.ts';
import { checkQuerySize } from '../routes/queries.ts';
import type { Services } from '../services.ts';
import { answerWith, GRAPH_TYPES, negotiate, RESULT_TYPES } from './answer.ts';
import type { QuerySlots } from './slots.ts';

const FORM = 'application/x-www-form-urlencoded';
const DIRECT = new Map([
  ['application/sparql-query', 'query'],
  ['application/sparql-update', 'update'],
]);

/** The guard has checked the Host header. */
export function originOf({ protocol, host }: FastifyRequest): string {
  return `${protocol}://${host}`;
}

export function baseOf(request: FastifyRequest): string {
  return `${originOf(request)}/sparql`;
}

export function urlParametersOf({ url }: FastifyRequest): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}

function parametersOf(request: FastifyRequest): URLSearchParams {
  const parameters = urlParametersOf(request);
  if (request.method !== 'POST') return parameters;
  const mediaType = mediaTypeOf(request);
  const charset = /;\s*charset="?([^";\s]+)/i.exec(request.headers['content-type'] ?? '')?.[1] ?? 'utf-8';
  const direct = DIRECT.get(mediaType);
  if ((!direct && mediaType !== FORM) || !/^utf-?8$/i.test(charset))
    throw new HttpError(415, `send ${[...DIRECT.keys(), FORM].join(' or ')}, in UTF-8`);
  const body = utf8Of(bytesOf(request));
  for (const [name, value] of direct ? [[direct, body]] : new URLSearchParams(body)) parameters.append(name, value);
  return parameters;
}

function datasetOf(parameters: URLSearchParams, defaultName: string, namedName: string): QueryOptions['dataset'] {
  // A form with an empty field sends an empty value.
  const [merged, named] = [defaultName, namedName].map((name) => parameters.getAll(name).filter(Boolean));
  return merged.length + named.length > 0 ? { default: merged, named } : undefined;
}

function serviceDescription(endpoint: string): Buffer {
  return Buffer.from(`@prefix sd: <http://www.w3.org/ns/sparql-service-description#> .
@prefix formats: <http://www.w3.org/ns/formats/> .
<${endpoint}> a sd:Service ; sd:endpoint <${endpoint}> ;
  sd:supportedLanguage sd:SPARQL11Query, sd:SPARQL11Update ; sd:feature sd:EmptyGraphs ;
  sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,
    formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:RDF_XML, formats:JSON-LD .`);
}

export function addSparqlRoutes(app: FastifyInstance, { store, limits, options }: Services, slots: QuerySlots): void {
  async function handle(request: FastifyRequest, reply: FastifyReply, signal: AbortSignal): Promise<void> {
    const parameters = parametersOf(request);
    const baseIRI = baseOf(request);
    const [queries, updates] = [parameters.getAll('query'), parameters.getAll('update')];
    const texts = [...queries, ...updates];
    if (texts.length === 0 && request.method !== 'POST') {
      const type = negotiate(reply, GRAPH_TYPES);
      const description = readRdf(sourceOf(serviceDescription(baseIRI)), { format: 'turtle' });
      return answerWith(reply, type, writeRdf(description, type), signal);
    }
    if (texts.length !== 1) throw new HttpError(400, `give one query or one update, not ${texts.length}`);
    const [text] = texts;
    checkQuerySize(text, limits);
    const limited = { baseIRI, signal, stepTimeout: limits.stepTimeout, memoryLimit: limits.queryMemory };

    if (queries.length === 1) {
      const dataset = datasetOf(parameters, 'default-graph-uri', 'named-graph-uri');
      const results = store.queryStream(text, { ...limited, dataset });
      const type = negotiate(reply, results.form === 'SELECT' || results.form === 'ASK' ? RESULT_TYPES : GRAPH_TYPES);
      return answerWith(reply, type, results.serialize(type), signal);
    }
    if (request.method !== 'POST') throw new HttpError(400, 'an update must be sent by POST');
    const dataset = datasetOf(parameters, 'using-graph-uri', 'using-named-graph-uri');
    if (dataset && inspectUpdate(new QuerySource(text, baseIRI)).namesDataset)
      throw new HttpError(400, 'the update has USING or WITH, so the request cannot name its graphs too');
    await store.update(text, { ...limited, dataset, sync: options.sync });
    reply.code(204).send();
  }

  const handler = (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> =>
    slots.run(reply, (signal) => handle(request, reply, signal)).then(() => reply);
  const response = { 200: documentOf('The results', [...RESULT_TYPES, ...GRAPH_TYPES]) };
  const querystring = objectOf({ query: aString });
  app.get(
    '/sparql',
    { schema: { summary: 'Run a SPARQL query, or describe the service', querystring, response } },
    handler,
  );
  app.post(
    '/sparql',
    {
      ...withDocument(documentOf('A query or an update', [...DIRECT.keys(), FORM])),
      schema: { summary: 'Run a SPARQL query or update', response },
    },
    handler,
  );
}
