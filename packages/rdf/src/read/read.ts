import { pathToFileURL } from 'node:url';
import type { EventBatch, QuadBatch } from '../batch.ts';
import type { BatchBuilder } from '../batch-builder.ts';
import { rdfFormat, tableFormat } from '../rdf-formats.ts';
import { type Purpose, type Syntax, sniffSyntax, syntaxByName } from './format.ts';
import { ByteSource } from './input/byte-source.ts';
import { decodeChunks } from './input/decode.ts';
import { peek } from './input/peek.ts';
import { checkArguments, type ReadOptions, type Source } from './options.ts';
import { type Parser, Reading } from './reading.ts';
import { isWorthAThread, readInThread } from './thread/read-in-thread.ts';

/** How long a live source's data may wait for more to fill its batch. */
const MAX_HOLD_MS = 10;

/** Reads timestamped N-Quads, CSV, TSV, JSON Lines or a JSON array of objects: one event per line or row. */
export async function* readEvents(source: Source, options: ReadOptions = {}): AsyncGenerator<EventBatch> {
  checkArguments(source, options);
  if (typeof source === 'string' && isWorthAThread(source)) yield* readInThread(source, options, readEventsHere);
  else yield* readEventsHere(source, options);
}

export async function* readEventsHere(source: Source, options: ReadOptions): AsyncGenerator<EventBatch> {
  for await (const builder of read(source, options, 'events')) yield builder.finish();
}

/** Reads an RDF document, or a table as `readEvents` does but with no need for times. */
export async function* readStatic(source: Source, options: ReadOptions = {}): AsyncGenerator<QuadBatch> {
  for await (const builder of read(source, options, 'static')) yield builder.toQuadBatch();
}

/**
 * Reads a document for the RDF store. `format` may also be a media type or an extension.
 * A table is read only where the format or the file's name says CSV or TSV.
 */
export async function* readRdf(
  source: Source,
  options: Omit<ReadOptions, 'format'> & { format?: string } = {},
): AsyncGenerator<QuadBatch> {
  const { format: spelling } = options;
  const format = spelling === undefined ? undefined : (tableFormat(spelling) ?? rdfFormat(spelling).name);
  for await (const builder of read(source, { ...options, format }, 'rdf')) yield builder.toQuadBatch();
}

async function* read(source: Source, options: ReadOptions, purpose: Purpose): AsyncGenerator<BatchBuilder> {
  checkArguments(source, options);
  const path = typeof source === 'string' ? source : undefined;
  const reading = new Reading(options.name ?? path, purpose === 'events', options);
  const bytes = new ByteSource(source, reading);
  function* takeBatches(): Generator<BatchBuilder> {
    for (const builder of reading.fullBatches.splice(0)) {
      options.signal?.throwIfAborted();
      yield builder;
    }
  }

  try {
    let text = decodeChunks(bytes.chunks(), reading);
    let syntax: Syntax | 'unknown' | undefined = options.format ?? syntaxByName(path) ?? syntaxByName(options.name);
    if (!syntax)
      [syntax, text] = await peek(text, (head, isAll) => sniffSyntax(head, isAll, purpose, path ?? options.name));
    if (syntax === 'unknown') {
      const reason = 'this does not start like any RDF format; name its format, which for a table is csv or tsv';
      throw reading.error('MALFORMED_INPUT', reason);
    }
    const parser = await createParser(syntax, reading, path);

    for (let heldSince: number | undefined; ; ) {
      const next = text.next();
      if (heldSince !== undefined && !(await settlesBy(next, heldSince + MAX_HOLD_MS))) {
        heldSince = undefined;
        parser.pause?.();
        reading.endBatch();
        yield* takeBatches();
      }
      const { done, value } = await next;
      if (done) break;
      parser.push(value);
      if (reading.fullBatches.length > 0) heldSince = undefined;
      yield* takeBatches();
      if (bytes.isLive) heldSince ??= performance.now();
    }
    parser.end();
    reading.endBatch();
    yield* takeBatches();
  } catch (error) {
    // What came before the fault is good.
    reading.endBatch();
    yield* takeBatches();
    throw error;
  } finally {
    await bytes.close();
  }
}

function settlesBy(promise: Promise<unknown>, deadline: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.max(0, deadline - performance.now()), false);
    function onSettled(): void {
      clearTimeout(timer);
      resolve(performance.now() < deadline);
    }
    promise.then(onSettled, onSettled);
  });
}

/** An `import()` resolves its path anew each time, which takes longer than reading a short message. */
function once<Module>(load: () => Promise<Module>): () => Promise<Module> {
  let loaded: Promise<Module> | undefined;
  return () => (loaded ??= load());
}

const nquads = once(() => import('./rdf/nquads.ts'));
const csv = once(() => import('./table/csv.ts'));
const json = once(() => import('./table/json.ts'));

/** Parsers load on demand, so that a program pays only for the formats that it reads. */
async function createParser(syntax: Syntax, reading: Reading, path: string | undefined): Promise<Parser> {
  switch (syntax) {
    case 'nquads':
    case 'ntriples':
      return new (await nquads()).NQuadsParser(reading, reading.timed || syntax === 'nquads');
    case 'csv':
    case 'tsv':
      return new (await csv()).CsvParser(reading);
    case 'jsonl':
      return new (await json()).JsonLinesParser(reading);
    case 'json':
      return (await json()).jsonArrayParser(reading);
    default:
      return createDocumentParser(syntax, reading, reading.options.baseIRI ?? (path && pathToFileURL(path).href));
  }
}

async function createDocumentParser(
  syntax: 'rdfxml' | 'jsonld' | 'turtle' | 'trig' | 'n3' | 'turtle-like',
  reading: Reading,
  baseIRI: string | undefined,
): Promise<Parser> {
  if (reading.timed) {
    const subject =
      syntax === 'rdfxml' ? 'RDF/XML has' : syntax === 'jsonld' ? 'JSON-LD has' : 'Turtle, TriG and N3 have';
    throw reading.error(
      'NOT_SUPPORTED',
      `${subject} no event times; read this with --static, or use timestamped N-Quads`,
    );
  }
  if (syntax === 'rdfxml') return new (await import('./rdf-xml/rdf-xml.ts')).RdfXmlParser(reading, baseIRI);
  if (syntax === 'jsonld') return new (await import('./json-ld/json-ld.ts')).JsonLdParser(reading, baseIRI);
  return new (await import('./rdf/turtle.ts')).TurtleParser(reading, syntax, baseIRI);
}
