/** https://www.w3.org/TR/sparql11-http-rdf-update/ */
import { randomUUID } from 'node:crypto';
import type { RdfStore, RdfTransaction } from '@moraine/graph';
import { factory, type QuadBatch } from '@moraine/rdf';
import { excerpt, formatOfMediaType, isAbsoluteIri, RDF_MEDIA_TYPES, rdfFormat, readRdf } from '@moraine/rdf/internal';
import { yieldToEventLoop } from '@moraine/sparql';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { bytesOf, collectBatches, mediaTypeOf, sourceOf, unpack } from '../http/body.ts';
import { HttpError } from '../http/errors.ts';
import { aString, documentOf, objectOf, withDocument } from '../http/routing.ts';
import type { Limits } from '../options.ts';
import type { Services } from '../services.ts';
import { answerWith, DATASET_TYPES, GRAPH_TYPES, negotiate } from './answer.ts';
import { originOf, urlParametersOf } from './protocol.ts';
import type { QuerySlots } from './slots.ts';

const DEFAULT_GRAPH = '';
const MULTIPART = 'multipart/form-data';

/** An IRI, the default graph, or undefined for the store as a whole. */
function graphOf(request: FastifyRequest): string | undefined {
  const parameters = urlParametersOf(request);
  const path = request.url.split('?', 1)[0];
  const iris = [...parameters.getAll('graph'), ...(/^\/store\/./.test(path) ? [originOf(request) + path] : [])];
  if (iris.length + Number(parameters.has('default')) > 1)
    throw new HttpError(400, 'the request names more than one graph');
  // Only this check makes it safe to put into an update.
  if (iris.length > 0 && !isAbsoluteIri(iris[0]))
    throw new HttpError(400, `${excerpt(iris[0])} is not an absolute IRI`);
  return parameters.has('default') ? DEFAULT_GRAPH : iris[0];
}

function namedGraphOf(request: FastifyRequest): string {
  const graph = graphOf(request);
  if (graph === undefined) throw new HttpError(400, 'name a graph with ?graph=IRI or ?default');
  return graph;
}

async function exists(reader: RdfStore | RdfTransaction, graph: string): Promise<boolean> {
  return graph === DEFAULT_GRAPH || reader.query<boolean>(`ASK { GRAPH <${graph}> {} }`);
}

async function checkExists(reader: RdfStore | RdfTransaction, graph: string): Promise<void> {
  if (!(await exists(reader, graph))) throw new HttpError(404, `there is no graph ${excerpt(graph)}`);
}

function drop(transaction: RdfTransaction, graph: string): Promise<void> {
  return transaction.update(graph === DEFAULT_GRAPH ? 'DROP DEFAULT' : `DROP SILENT GRAPH <${graph}>`);
}

function formatOf(mediaType: string): string {
  const format = formatOfMediaType(mediaType);
  if (!format)
    throw new HttpError(415, `the Content-Type must be one of ${[...RDF_MEDIA_TYPES, MULTIPART].join(', ')}`);
  return format;
}

async function* documentsOf(request: FastifyRequest, baseIRI: string, { maxBody }: Limits): AsyncGenerator<QuadBatch> {
  const bytes = bytesOf(request);
  if (mediaTypeOf(request) !== MULTIPART) {
    // The protocol's default.
    const format = formatOf(mediaTypeOf(request) || 'application/rdf+xml');
    return yield* readRdf(sourceOf(bytes), { format, baseIRI });
  }
  const headers = { 'content-type': request.headers['content-type'] as string };
  const form = await new Response(bytes, { headers }).formData().catch(() => {
    throw new HttpError(400, `the body is not valid ${MULTIPART}`);
  });
  let room = maxBody;
  for (const part of form.values()) {
    const file = typeof part === 'string' ? new File([part], 'a part') : part;
    const content = await unpack(Buffer.from(await file.arrayBuffer()), Math.max(1, room));
    room -= content.length;
    yield* readRdf(sourceOf(content), { format: formatOfMediaType(file.type), name: file.name, baseIRI });
  }
}

/** With a graph, the document's triples go there. Without, its quads go where they say. */
async function addAll(
  transaction: RdfTransaction,
  batches: readonly QuadBatch[],
  graph: string | undefined,
): Promise<void> {
  const name = graph ? factory.namedNode(graph) : undefined;
  if (name) await transaction.update(`CREATE SILENT GRAPH <${graph}>`);
  for (const batch of batches) {
    const quads = batch.quads();
    if (graph !== undefined && quads.some((quad) => quad.graph.termType !== 'DefaultGraph' && !quad.graph.equals(name)))
      throw new HttpError(400, 'the document has graphs of its own; POST it to /store, with no graph named');
    await transaction.add(
      name ? quads.map(({ subject, predicate, object }) => factory.quad(subject, predicate, object, name)) : quads,
    );
    await yieldToEventLoop();
  }
}

export function addGraphStoreRoutes(
  app: FastifyInstance,
  { store, limits, options: { sync } }: Services,
  slots: QuerySlots,
): void {
  async function write(
    request: FastifyRequest,
    reply: FastifyReply,
    graph: string | undefined,
    replaces: boolean,
  ): Promise<void> {
    const baseIRI = graph || `${originOf(request)}/store`;
    const batches = await collectBatches(documentsOf(request, baseIRI, limits), limits.queryMemory);
    const isNew = await store.transaction(
      async (transaction) => {
        const existed = graph === undefined || (await exists(transaction, graph));
        if (replaces) await drop(transaction, graph as string);
        await addAll(transaction, batches, graph);
        return !existed;
      },
      { sync },
    );
    reply.code(isNew ? 201 : 204);
  }

  const METHODS: Record<
    string,
    [summary: string, (request: FastifyRequest, reply: FastifyReply, signal: AbortSignal) => Promise<unknown>]
  > = {
    GET: [
      'Read a graph, or the whole store',
      async (request, reply, signal) => {
        const graph = graphOf(request);
        if (graph) await checkExists(store, graph);
        const format = negotiate(reply, graph === undefined ? DATASET_TYPES : GRAPH_TYPES);
        await answerWith(reply, format, store.dumpStream({ format, graph, signal }), signal);
      },
    ],
    PUT: [
      'Replace a graph',
      async (request, reply) => {
        await write(request, reply, namedGraphOf(request), true);
        reply.send();
      },
    ],
    POST: [
      'Add to a graph or to the store, or make a new graph',
      async (request, reply) => {
        const named = graphOf(request);
        const format = formatOfMediaType(mediaTypeOf(request));
        const makesGraph = named === undefined && !(format && rdfFormat(format).holdsGraphs);
        const graph = makesGraph ? `${originOf(request)}/store/${randomUUID()}` : named;
        await write(request, reply, graph, false);
        reply.headers(makesGraph ? { location: graph } : {}).send();
      },
    ],
    DELETE: [
      'Delete a graph',
      async (request, reply) => {
        const graph = namedGraphOf(request);
        await store.transaction((transaction) => checkExists(transaction, graph).then(() => drop(transaction, graph)), {
          sync,
        });
        reply.code(204).send();
      },
    ],
  };

  const querystring = objectOf({ graph: { ...aString, description: 'Its IRI' }, default: aString });
  const document = documentOf('RDF', GRAPH_TYPES);
  for (const url of ['/store', '/store/*']) {
    for (const [method, [summary, handle]] of Object.entries(METHODS)) {
      app.route({
        method,
        url,
        ...(method.startsWith('P') && withDocument(document)),
        schema: {
          summary,
          querystring,
          hide: url !== '/store',
          response: method === 'GET' ? { 200: document } : { 204: { description: 'Done' } },
        },
        handler: (request, reply) => slots.run(reply, (signal) => handle(request, reply, signal)).then(() => reply),
      });
    }
  }
}
