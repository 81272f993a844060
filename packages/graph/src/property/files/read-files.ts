import type { ReadOptions, Source } from '@moraine/rdf';
import {
  ByteSource,
  checkOptionNames,
  checkReadArguments,
  decodeChunks,
  peek,
  Reading,
  sniffSyntax,
  syntaxByName,
} from '@moraine/rdf/internal';
import type { Incoming } from '../bulk/loader.ts';
import { inChunks } from '../graph-source.ts';
import { checkFields, checkName, invalid } from '../model/validation.ts';
import type { GraphStats } from '../stored-graph-reader.ts';
import type { Spellings } from './csv-columns.ts';
import { CsvElementParser } from './csv-parser.ts';
import { JsonArrayElementParser, JsonLinesElementParser } from './json-parser.ts';
import type { FileKind, RoleOptions } from './roles.ts';

export interface GraphFile extends FileKind, Pick<ReadOptions, 'name' | 'onProgress'> {
  /** A path, or bytes such as standard input. */
  source: Source;
}

export type GraphFileOptions = RoleOptions &
  Pick<ReadOptions, 'timeFormat' | 'timezone' | 'decimalMark' | 'onWarning' | 'signal'>;

const PARSERS = {
  csv: CsvElementParser,
  tsv: CsvElementParser,
  jsonl: JsonLinesElementParser,
  json: JsonArrayElementParser,
};
const COLUMN_OPTIONS = ['idColumn', 'fromColumn', 'toColumn'] as const;

/** Checks its arguments at once, and reads when it is iterated. */
export function readGraphFiles(
  given: readonly (string | GraphFile)[],
  options: GraphFileOptions,
  stats: () => Promise<GraphStats>,
): AsyncIterable<Incoming[]> {
  if (!Array.isArray(given)) throw invalid('the files to load', 'an array', given);
  checkOptionNames(options, [...COLUMN_OPTIONS, 'timeFormat', 'timezone', 'decimalMark', 'onWarning', 'signal']);
  for (const name of COLUMN_OPTIONS) if (options[name] !== undefined) checkName(options[name], name);
  const { timeFormat, timezone, decimalMark, onWarning, signal } = options;
  const reads = given.map((item) => {
    const file: GraphFile = typeof item === 'string' ? { source: item } : item;
    checkFields(file, ['source', 'kind', 'label', 'name', 'onProgress'], 'a file');
    const { source, kind, label, name, onProgress } = file;
    if (kind !== undefined && kind !== 'vertex' && kind !== 'edge') throw invalid('"kind"', 'vertex or edge', kind);
    if (label !== undefined) checkName(label, "a file's label");
    const readOptions = { name, onProgress, timeFormat, timezone, decimalMark, onWarning, signal };
    checkReadArguments(source, readOptions);
    return {
      file,
      reading: new Reading(name ?? (typeof source === 'string' ? source : undefined), false, readOptions),
    };
  });
  return (async function* () {
    const { vertexProperties, edgeProperties } = await stats();
    const spellings = { vertex: [...vertexProperties.keys()], edge: [...edgeProperties.keys()] };
    for (const { file, reading } of reads) yield* readFile(file, reading, options, spellings);
  })();
}

async function* readFile(
  file: GraphFile,
  reading: Reading,
  options: RoleOptions,
  spellings: Spellings,
): AsyncGenerator<Incoming[]> {
  const bytes = new ByteSource(file.source, reading);
  try {
    const [syntax, chunks] = await peek(
      decodeChunks(bytes.chunks(), reading),
      (head, isAll) =>
        syntaxByName(reading.file) ?? (isBlank(head, isAll) ? 'csv' : sniffSyntax(head, isAll, 'static', reading.file)),
    );
    if (!Object.hasOwn(PARSERS, syntax))
      throw reading.error('NOT_SUPPORTED', 'this is RDF; a graph file is CSV, JSON Lines or a JSON array');
    const parser = new PARSERS[syntax as keyof typeof PARSERS](reading, file, options, spellings);
    for await (const chunk of chunks) {
      parser.push(chunk);
      yield* inChunks(parser.found.splice(0));
    }
    parser.end();
    if (!parser.hasFoundAny) reading.warn('empty', 'it holds no vertex and no edge');
    yield* inChunks(parser.found);
  } finally {
    await bytes.close();
  }
}

function isBlank(head: Buffer, isAll: boolean): boolean {
  return isAll && head.toString().trim() === '';
}
