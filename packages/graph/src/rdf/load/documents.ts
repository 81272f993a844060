import { MoraineError, type ReadOptions, type Source } from '@moraine/rdf';
import { checkOptionNames, readRdf } from '@moraine/rdf/internal';
import { type GraphName, graphText } from '../arguments.ts';
import type { PlacedBatch } from './bulk-load.ts';

const TABLE_OPTIONS = ['vocab', 'timeColumn', 'timeFormat', 'timezone', 'decimalMark'] as const;

/** Those that it has from `ReadOptions` are for CSV and TSV. */
export interface LoadOptions extends Pick<ReadOptions, (typeof TABLE_OPTIONS)[number]> {
  /** A media type, a name such as `turtle`, or an extension. The default is by the file's name, or else by the content. */
  format?: string;
  /** The base for relative IRIs. For a file, the default is its URL. */
  baseIRI?: string;
  /** Where the document's default graph goes. */
  graph?: GraphName;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
  /** Counts the bytes of the document being read. Only a regular file has a total. */
  onProgress?: (bytesRead: number, totalBytes: number | undefined) => void;
}

/** A document's text or bytes, whole or as a stream. */
export type Content = string | Uint8Array | AsyncIterable<string | Uint8Array>;

const OPTION_NAMES = ['format', 'baseIRI', 'graph', 'signal', 'onWarning', 'onProgress', ...TABLE_OPTIONS];

export function sourceOfContent(content: Content): Source {
  const isWhole = typeof content === 'string' || ArrayBuffer.isView(content);
  if (!isWhole && typeof content?.[Symbol.asyncIterator] !== 'function') {
    throw new MoraineError('INVALID_ARGUMENT', "expected a document's text, its bytes, or a stream of either");
  }
  const stream = isWhole
    ? undefined
    : (content as AsyncIterable<string | Uint8Array> & {
        on?: (event: string, listener: () => void) => void;
        destroy?: () => void;
      });
  // A load may wait for its turn, and a stream that fails before it is read must not end the process.
  stream?.on?.('error', () => {});
  return Object.assign(toBytes(stream ?? [content as string | Uint8Array]), { destroy: () => stream?.destroy?.() });
}

async function* toBytes(
  chunks: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>,
): AsyncGenerator<Uint8Array> {
  // Text is decoded already. A byte-order mark tells the reader so, whatever encoding the document declares.
  let held = '\ufeff';
  for await (const chunk of chunks) {
    if (typeof chunk !== 'string') {
      yield chunk;
      continue;
    }
    const text = held === '\ufeff' && chunk[0] === held ? chunk : held + chunk;
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(held ? text.slice(0, -1) : text);
  }
}

export function readDocuments(sources: readonly Source[], options: LoadOptions): AsyncGenerator<PlacedBatch> {
  checkOptionNames(options, OPTION_NAMES);
  const { graph: name, ...readOptions } = options;
  const graph = graphText(name);
  return (async function* () {
    for (const source of sources) for await (const batch of readRdf(source, readOptions)) yield { batch, graph };
  })();
}
