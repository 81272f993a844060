import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import cors from '@fastify/cors';
import staticFiles from '@fastify/static';
import swagger from '@fastify/swagger';
import websocket from '@fastify/websocket';
import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  LogController,
} from 'fastify';
import { addBackupRoutes } from '../routes/backups.ts';
import { addClusterRoutes } from '../routes/cluster.ts';
import { addEventRoutes } from '../routes/events.ts';
import { addOperationRoutes } from '../routes/operations.ts';
import { addQueryRoutes } from '../routes/queries.ts';
import { addReplayRoutes } from '../routes/replay.ts';
import { addResultRoutes } from '../routes/results.ts';
import type { Services } from '../services.ts';
import { addGraphStoreRoutes } from '../sparql/graph-store.ts';
import { addSparqlRoutes } from '../sparql/protocol.ts';
import { QuerySlots } from '../sparql/slots.ts';
import { BodyReader } from './body.ts';
import { answerError, HttpError } from './errors.ts';
import { createGuard } from './guard.ts';

const { version } = createRequire(import.meta.url)('../../package.json');
const CONSOLE = fileURLToPath(new URL('../console/', import.meta.url));
const REQUEST_TIMEOUT_MS = 120_000;
const MAX_HEADER_BYTES = 64 * 1024;
/** Beside those that follow results. */
const MAX_PLAIN_CONNECTIONS = 4096;
const SAFETY_HEADERS = {
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
};

export async function buildApp(
  services: Services,
  log: FastifyBaseLogger,
  host: string,
): Promise<FastifyInstance & { dropConnections(): void }> {
  const { options, limits, health, metrics, stopping } = services;
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    return503OnClosing: false,
    requestTimeout: REQUEST_TIMEOUT_MS,
    http: { maxHeaderSize: MAX_HEADER_BYTES },
    routerOptions: { maxParamLength: MAX_HEADER_BYTES, ignoreTrailingSlash: true },
    ajv: { customOptions: { removeAdditional: false, allowUnionTypes: true } },
    frameworkErrors: (error, _request, reply) => answerError(error, reply as FastifyReply),
  });
  app.server.maxConnections = limits.maxSockets + MAX_PLAIN_CONNECTIONS;
  app.setErrorHandler((error, request, reply) => {
    if (!request.routeOptions.config.usesOtherDisk) health.note(error);
    return answerError(error, reply);
  });
  app.setNotFoundHandler(({ method, url }) => {
    throw new HttpError(404, `there is no route ${method} ${pathOf(url)}; /openapi.json lists them`);
  });

  // Its own hook must come first: that is what closes the socket of an upgrade which the guard refuses.
  await app.register(websocket, { options: { maxPayload: 4096 }, preClose: async () => {} });
  const guard = createGuard(host, options);
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(SAFETY_HEADERS);
    guard.checkSite(request);
  });
  if (options.cors?.length) {
    await app.register(cors, {
      origin: options.cors.includes('*') ? '*' : [...options.cors],
      methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
      exposedHeaders: ['retry-after', 'location'],
    });
  }
  app.addHook('onRequest', async (request) => {
    guard.checkToken(request);
    if (stopping.aborted) throw new HttpError(503, 'the server is stopping');
  });
  app.addHook('onSend', async (_request, reply) => {
    if (stopping.aborted) reply.header('connection', 'close');
  });
  app.addHook('onResponse', async (request, reply) => {
    metrics.noteRequest(request.method, request.routeOptions.url, reply.statusCode, reply.elapsedTime);
    logRequest(request, reply);
  });

  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Moraine', version },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: options.token ? [{ token: [] }] : [],
    },
  });
  app.get('/openapi.json', { schema: { summary: 'This document' } }, () => app.swagger());
  await app.register(staticFiles, { root: CONSOLE, wildcard: false });

  const bodies = new BodyReader(app, limits);
  const slots = new QuerySlots(limits);
  await app.register(async (json) => {
    bodies.readAsJson(json);
    addQueryRoutes(json, services);
    addResultRoutes(json, services);
    addReplayRoutes(json, services);
    addOperationRoutes(json, services);
    addBackupRoutes(json, services);
    addClusterRoutes(json, services);
  });
  await app.register(async (documents) => {
    bodies.readAsBytes(documents);
    addEventRoutes(documents, services);
    addSparqlRoutes(documents, services, slots);
    addGraphStoreRoutes(documents, services, slots);
  });
  const dropConnections = (): void => {
    for (const socket of app.websocketServer.clients) socket.terminate();
    app.server.closeAllConnections();
  };
  return app.decorate('dropConnections', dropConnections) as FastifyInstance & { dropConnections(): void };
}

/** Without the query string, which may hold the token. */
function pathOf(url: string): string {
  return url.split('?', 1)[0];
}

function logRequest({ method, url, ip, log }: FastifyRequest, { statusCode: status, elapsedTime }: FastifyReply): void {
  const path = pathOf(url);
  const isRoutine = status < 400 && (method === 'GET' || ['/api/events', '/api/explain'].includes(path));
  log[isRoutine ? 'debug' : 'info']({ method, path, status, ms: Math.round(elapsedTime), ip }, 'request');
}
