import { pipeline } from 'node:stream/promises';
import { RDF_MEDIA_TYPES } from '@moraine/rdf/internal';
import type { FastifyReply } from 'fastify';
import Negotiator from 'negotiator';
import { HttpError } from '../http/errors.ts';

/** An answer is held back up to this size, so that most failures still get their status. */
const HELD_CHARACTERS = 2 ** 20;

/** The first of each list is the default. */
export const RESULT_TYPES = [
  'application/sparql-results+json',
  'application/sparql-results+xml',
  'text/csv',
  'text/tab-separated-values',
];
export const GRAPH_TYPES = [...new Set(['text/turtle', ...RDF_MEDIA_TYPES])];
export const DATASET_TYPES = ['application/n-quads', 'application/trig', 'application/ld+json'];
/** What plain clients ask for. */
const STAND_INS: Record<string, readonly string[]> = {
  'application/json': ['application/sparql-results+json', 'application/ld+json'],
  'application/xml': ['application/sparql-results+xml', 'application/rdf+xml'],
  'text/plain': ['application/n-triples'],
};

export function negotiate({ request }: FastifyReply, offered: readonly string[]): string {
  const standsFor = (type: string): string | undefined => STAND_INS[type]?.find((one) => offered.includes(one));
  const candidates = [...offered, ...Object.keys(STAND_INS).filter(standsFor)];
  // Every answer is UTF-8, and no other parameter but the weight would change it.
  const accept = request.headers.accept?.replace(/;\s*(?!q=)[\w-]+=(?:"[^"]*"|[^;,"]*)/gi, '') || '*/*';
  const chosen = new Negotiator({ headers: { accept } }).mediaType(candidates);
  if (!chosen) throw new HttpError(406, `this answer can be ${offered.join(', ')}`);
  return standsFor(chosen) ?? chosen;
}

/** A failure after the first part has gone breaks the connection, so that no client takes a part for the whole. */
export async function answerWith(
  reply: FastifyReply,
  mediaType: string,
  text: AsyncIterable<string>,
  signal: AbortSignal,
): Promise<void> {
  const pieces = text[Symbol.asyncIterator]();
  let head = '';
  let isWhole = false;
  while (!isWhole && head.length < HELD_CHARACTERS) {
    const { done = false, value } = await pieces.next();
    if (!done) head += value;
    isWhole = done;
  }
  const vary = [reply.getHeader('vary'), 'Accept'].filter(Boolean).join(', ');
  reply.headers({ 'content-type': `${mediaType}; charset=utf-8`, vary });
  if (isWhole) return void reply.send(head);
  reply.hijack();
  reply.raw.writeHead(200, reply.getHeaders() as Record<string, string>).write(head);
  try {
    if (reply.request.method === 'HEAD') reply.raw.end();
    else await pipeline({ [Symbol.asyncIterator]: () => pieces }, reply.raw, { signal });
  } catch (error) {
    reply.log.warn({ err: signal.reason ?? error }, 'an answer was cut short');
  } finally {
    await pieces.return?.();
  }
}
