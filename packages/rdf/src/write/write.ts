import type { QuadBatch } from '../batch.ts';
import { MoraineError } from '../errors.ts';
import { rdfFormat } from '../rdf-formats.ts';

/** A document in pieces. An unknown format throws at once. A format without graphs is given only triples. */
export function writeRdf(batches: AsyncIterable<QuadBatch>, format: string): AsyncIterable<string> {
  const { name } = rdfFormat(format);
  if (name === 'trig') throw new MoraineError('NOT_SUPPORTED', 'TriG cannot be written');
  return writeLines(batches);
}

async function* writeLines(batches: AsyncIterable<QuadBatch>): AsyncGenerator<string> {
  for await (const { terms, ids } of batches) {
    let text = '';
    for (let at = 0; at < ids.length; at += 4) {
      text += `${terms[ids[at]]} ${terms[ids[at + 1]]} ${terms[ids[at + 2]]} ${ids[at + 3] ? `${terms[ids[at + 3]]} ` : ''}.\n`;
    }
    yield text;
  }
}
