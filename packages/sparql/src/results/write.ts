import { MoraineError } from '@moraine/rdf';
import { BatchBuilder, type QuadBatch, writeRdf } from '@moraine/rdf/internal';
import type { Query } from '../algebra/algebra.ts';
import { jsonFormat } from './json.ts';
import { csvFormat, tsvFormat } from './separated.ts';
import type { ResultFormat, TextRow } from './text-row.ts';
import { xmlFormat } from './xml.ts';

const RESULT_FORMATS: readonly ResultFormat[] = [jsonFormat, xmlFormat, csvFormat, tsvFormat];

/** A query's results as text. `format` is a name or a media type: of a result format, or for triples of an RDF one. */
export function writeResults(
  { form, variables }: { readonly form: Query['form']; readonly variables: readonly string[] },
  batches: AsyncIterable<readonly TextRow[]>,
  format: string,
): AsyncIterable<string> {
  if (form === 'CONSTRUCT' || form === 'DESCRIBE') return writeRdf(toQuadBatches(batches), format);
  const wanted = String(format).split(';')[0].trim().toLowerCase();
  const chosen = RESULT_FORMATS.find(({ name, mediaType }) => wanted === name || wanted === mediaType);
  if (!chosen) {
    const names = RESULT_FORMATS.map(({ name }) => name).join(', ');
    throw new MoraineError('INVALID_ARGUMENT', `the results of ${form} cannot be written as "${format}"; use ${names}`);
  }
  return form === 'ASK' ? writeBoolean(batches, chosen) : writeSolutions(variables, batches, chosen);
}

async function* writeBoolean(batches: AsyncIterable<readonly TextRow[]>, format: ResultFormat): AsyncGenerator<string> {
  let answer = false;
  for await (const rows of batches) answer ||= rows.length > 0;
  yield format.boolean(answer);
}

async function* writeSolutions(
  variables: readonly string[],
  batches: AsyncIterable<readonly TextRow[]>,
  format: ResultFormat,
): AsyncGenerator<string> {
  // The head waits for the first rows, so that a query which fails at once has written nothing.
  let head = format.head(variables);
  for await (const rows of batches) {
    yield head + rows.map((row, i) => format.row(variables, row, head !== '' && i === 0)).join('');
    head = '';
  }
  yield head + format.tail;
}

/** Rows of three or four term texts; an empty fourth is the default graph. */
export async function* toQuadBatches(batches: AsyncIterable<readonly TextRow[]>): AsyncGenerator<QuadBatch> {
  for await (const rows of batches) {
    const builder = new BatchBuilder();
    for (const [subject, predicate, object, graph] of rows) {
      builder.addIds(
        builder.intern(subject),
        builder.intern(predicate),
        builder.intern(object),
        graph ? builder.intern(graph) : 0,
      );
    }
    yield builder.toQuadBatch();
  }
}
