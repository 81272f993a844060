import type { ReadOptions } from '@moraine/rdf';
import { DECIMAL_MARKS, TIME_FORMATS } from '@moraine/rdf/internal';
import { checkStream } from '@moraine/stream/internal';
import type { FastifyInstance } from 'fastify';
import { countEvents } from '../event-reader.ts';
import { chunksOf, mediaTypeOf } from '../http/body.ts';
import {
  aBoolean,
  anInteger,
  answers,
  arrayOf,
  aString,
  documentOf,
  objectOf,
  typed,
  withDocument,
} from '../http/routing.ts';
import type { Services } from '../services.ts';

/** With any other, the content decides. */
const FORMATS: Record<string, ReadOptions['format']> = {
  'application/n-quads': 'nquads',
  'application/n-triples': 'ntriples',
  'text/csv': 'csv',
  'text/tab-separated-values': 'tsv',
  'application/x-ndjson': 'jsonl',
};

/** The readers' messages name the command line's flags, which here are parameters. */
function withParameters(message: string): string {
  return message.replace(
    /--(time-column|time-format|timezone|decimal-mark|vocab)\b/g,
    (_, name) => `the parameter ${name.replace('-', '_')}`,
  );
}

export function addEventRoutes(app: FastifyInstance, { streams, reader, feeds, metrics }: Services): void {
  const parameters = objectOf(
    {
      stream: { ...aString, description: 'Its IRI' },
      time_column: aString,
      time_format: { ...aString, enum: TIME_FORMATS },
      timezone: aString,
      decimal_mark: { ...aString, enum: DECIMAL_MARKS },
      vocab: aString,
      add_timestamps: { ...aBoolean, description: 'Give the present time to a body that has no times' },
      access_token: aString,
    },
    'stream',
  );
  typed(app).post(
    '/api/events',
    {
      ...withDocument(documentOf('An event file', [...Object.keys(FORMATS), 'application/json'])),
      onRequest: async () => feeds.noteInput(),
      schema: {
        summary: 'Store events, all or none, and give them to the running queries',
        querystring: { ...parameters, additionalProperties: false },
        headers: objectOf({ 'idempotency-key': { ...aString, minLength: 1, maxLength: 200 } }),
        response: answers(
          objectOf({ stream: aString, events: anInteger, quads: anInteger, warnings: arrayOf(aString) }),
        ),
      },
    },
    async (request) => {
      const { stream, timezone, vocab, time_column, time_format, decimal_mark, add_timestamps = false } = request.query;
      checkStream(stream);
      const warnings: string[] = [];
      const mediaType = mediaTypeOf(request);
      const options = {
        format: Object.hasOwn(FORMATS, mediaType) ? FORMATS[mediaType] : undefined,
        timeColumn: time_column,
        timeFormat: time_format,
        timezone,
        decimalMark: decimal_mark,
        vocab,
        addsTimes: add_timestamps,
        onWarning: (warning: string) => warnings.push(withParameters(warning)),
      };
      const batches = await reader.read(chunksOf(request), stream, options).catch((error) => {
        throw Object.assign(error, { message: withParameters(error.message) });
      });
      if (batches.length > 0) await streams.add(stream, batches, request.headers['idempotency-key']);
      const events = countEvents(batches);
      metrics.eventsStored.inc({ source: 'http' }, events);
      return { stream, events, quads: batches.reduce((sum, { quadCount }) => sum + quadCount, 0), warnings };
    },
  );
}
