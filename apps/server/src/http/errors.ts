import { KvError } from '@moraine/kv';
import { type ErrorCode, MoraineError } from '@moraine/rdf';
import type { FastifyError, FastifyReply } from 'fastify';

const RETRY_AFTER_SECONDS = 1;

export class HttpError extends Error {
  readonly statusCode: number;

  constructor(statusCode: number, message: string) {
    super(message);
    this.statusCode = statusCode;
  }
}

/** Any other code is the request's fault, and 400. So is a query in the wrong state, as in Janus. */
const STATUS_OF_CODE: Partial<Record<ErrorCode, number>> = {
  NO_SUCH_QUERY: 404,
  NO_SUCH_GRAPH: 404,
  NO_FETCHER: 403,
  MEMORY_LIMIT: 422,
  OVERLOADED: 429,
  CORRUPTION: 500,
  NEWER_FORMAT: 500,
  TIMEOUT: 503,
  CLOSED: 503,
  UNAVAILABLE: 503,
};

function statusOf(error: unknown): number {
  if (error instanceof MoraineError) return STATUS_OF_CODE[error.code] ?? 400;
  if (error instanceof KvError) return error.code === 'KV_NO_SPACE' ? 507 : 503;
  return (error as FastifyError).statusCode ?? 500;
}

function describe(error: unknown): object {
  if (error instanceof MoraineError) {
    const { message, code, reason, place } = error;
    const text = code === 'NO_FETCHER' ? 'this server fetches nothing, so it refuses SERVICE and LOAD' : message;
    return { error: text, code, reason, line: place.line, column: place.column };
  }
  if (error instanceof KvError) return { error: error.message, code: error.code };
  const { message, validation, statusCode } = error as FastifyError;
  const unknown = validation?.[0].params.additionalProperty;
  if (unknown) return { error: `there is no parameter "${unknown}"` };
  return { error: statusCode ? message : 'the server has failed; its log has the cause' };
}

export function answerError(error: unknown, reply: FastifyReply): FastifyReply {
  const status = statusOf(error);
  if (status >= 500) reply.log.error({ err: error }, 'request failed');
  if (status === 401) reply.header('www-authenticate', ['Basic realm="Moraine"', 'Bearer realm="Moraine"']);
  if (status === 429) reply.header('retry-after', RETRY_AFTER_SECONDS);
  return reply.code(status).type('application/json; charset=utf-8').send(describe(error));
}
