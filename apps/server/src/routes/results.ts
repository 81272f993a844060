import type { RegisteredQuery } from '@moraine/stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { HttpError } from '../http/errors.ts';
import { anInteger, documentOf, objectOf } from '../http/routing.ts';
import { type Channel, type Ending, eventStreamChannel, webSocketChannel } from '../results/channels.ts';
import type { Services } from '../services.ts';
import { anId, findQuery } from './queries.ts';

/** How many of a live query's reports a new client gets from before it came. */
const BACKLOG = 1000;
const KEEP_ALIVE_MS = 15_000;
/** A client that reads nothing for this long is dropped. It can resume. */
const STALL_MS = 300_000;

interface Route {
  Params: { id: string };
  Querystring: { after?: number };
}

interface Subscription {
  readonly query: RegisteredQuery;
  readonly after: number;
}

export function addResultRoutes(app: FastifyInstance, services: Services): void {
  const { streams, limits, metrics } = services;
  const subscriptions = new WeakMap<FastifyRequest, Subscription>();
  let sockets = 0;

  function startOf(query: RegisteredQuery): number {
    const isRecent = query.sequence - query.sequenceAtStart <= BACKLOG;
    const isWhole = isRecent || streams.explain(query.text, query.options).streams.length === 0;
    return isWhole ? query.sequenceAtStart : query.sequence - BACKLOG;
  }

  app.route<Route>({
    method: 'GET',
    url: '/api/queries/:id/results',
    exposeHeadRoute: false,
    schema: {
      summary: "Follow a query's reports, by WebSocket or as Server-Sent Events",
      params: anId,
      querystring: objectOf({ after: { ...anInteger, minimum: 0, description: 'The last sequence that you have' } }),
      headers: objectOf({ 'last-event-id': { ...anInteger, minimum: 0 } }),
      response: { 200: documentOf('A JSON object per message', ['text/event-stream']) },
    },
    // Here a refusal is still an HTTP answer.
    async preHandler(request) {
      const query = await findQuery(streams, request.params.id);
      const after = Number(request.headers['last-event-id'] ?? request.query.after ?? startOf(query));
      if (after > query.sequence)
        throw new HttpError(400, `the query has made ${query.sequence} reports, so none comes after ${after}`);
      const { socket } = request.raw;
      if (sockets >= limits.maxSockets)
        throw new HttpError(429, `${sockets} clients follow results, which is the limit (--max-sockets)`);
      if (socket.closed) throw new HttpError(400, 'the client has gone');
      metrics.subscribers.set(++sockets);
      socket.once('close', () => metrics.subscribers.set(--sockets));
      subscriptions.set(request, { query, after });
    },
    wsHandler: (socket, request) =>
      deliver(services, subscriptions.get(request) as Subscription, webSocketChannel(socket, request.raw.socket)),
    async handler(request, reply) {
      const subscription = subscriptions.get(request) as Subscription;
      const { query, after } = subscription;
      reply.header('connection', 'close');
      // This is what keeps an EventSource from coming back for ever.
      const isOver = query.status === 'Stopped' || (query.status === 'Failed' && 'last-event-id' in request.headers);
      if (isOver && after === query.sequence) return reply.code(204).send();
      reply.headers({ 'content-type': 'text/event-stream', 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
      reply.hijack();
      reply.raw.writeHead(200, reply.getHeaders() as Record<string, string>).flushHeaders();
      return deliver(services, subscription, eventStreamChannel(reply.raw));
    },
  });
}

async function deliver(
  { feeds, metrics, stopping }: Services,
  { query, after }: Subscription,
  channel: Channel,
): Promise<void> {
  const over = new AbortController();
  const { signal } = over;
  let stopWaiting: ((value?: unknown) => void) | undefined;
  const stop = (): void => {
    over.abort();
    stopWaiting?.();
  };
  channel.onClose(stop);
  stopping.addEventListener('abort', stop);
  if (stopping.aborted) stop();
  const keepingAlive = setInterval(channel.keepAlive, KEEP_ALIVE_MS);
  let ending: Ending = 'ended';
  try {
    for await (const messages of feeds.follow(query, after, signal)) {
      const reading = channel.send(messages);
      if (messages[0].type === 'result') metrics.reportsSent.inc(messages.length);
      if (!reading || signal.aborted) continue;
      const stalled = setTimeout(channel.destroy, STALL_MS);
      await new Promise((resolve) => {
        stopWaiting = resolve;
        reading.then(resolve);
      });
      clearTimeout(stalled);
    }
  } catch (error) {
    ending = 'failed';
    const failure = { query_id: query.id, type: 'error', error: (error as Error).message };
    if (!signal.aborted) channel.send([{ json: Buffer.from(JSON.stringify(failure)) }]);
  } finally {
    clearInterval(keepingAlive);
    stopping.removeEventListener('abort', stop);
    channel.end(stopping.aborted ? 'server stopping' : ending);
  }
}
