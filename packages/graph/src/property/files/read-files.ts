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
import { CsvElementParser } from './csv-parser.ts';
import { JsonLinesElementParser } from './json-lines-parser.ts';
import type { FileKind, RoleOptions } from './roles.ts';

export interface GraphFile extends FileKind, Pick<ReadOptions, 'name' | 'onProgress'> {
  /** A path, or bytes such as standard input. */
  source: Source;
}

export type GraphFileOptions = RoleOptions & Pick<ReadOptions, 'timeFormat' | 'timezone' | 'onWarning' | 'signal'>;

const COLUMN_OPTIONS = ['idColumn', 'fromColumn', 'toColumn'] as const;

/** Checks its arguments at once, and reads when it is iterated. */
export function readGraphFiles(
  given: readonly (string | GraphFile)[],
  options: GraphFileOptions,
): AsyncIterable<Incoming[]> {
  if (!Array.isArray(given)) throw invalid('the files to load', 'an array', given);
  checkOptionNames(options, [...COLUMN_OPTIONS, 'timeFormat', 'timezone', 'onWarning', 'signal']);
  for (const name of COLUMN_OPTIONS) if (options[name] !== undefined) checkName(options[name], name);
  const { timeFormat, timezone, onWarning, signal } = options;
  const reads = given.map((item) => {
    const file: GraphFile = typeof item === 'string' ? { source: item } : item;
    checkFields(file, ['source', 'kind', 'label', 'name', 'onProgress'], 'a file');
    const { source, kind, label, name, onProgress } = file;
    if (kind !== undefined && kind !== 'vertex' && kind !== 'edge') throw invalid('"kind"', 'vertex or edge', kind);
    if (label !== undefined) checkName(label, "a file's label");
    const readOptions = { name, onProgress, timeFormat, timezone, onWarning, signal };
    checkReadArguments(source, readOptions);
    return {
      file,
      reading: new Reading(name ?? (typeof source === 'string' ? source : undefined), false, readOptions),
    };
  });
  return (async function* () {
    for (const { file, reading } of reads) yield* readFile(file, reading, options);
  })();
}

async function* readFile(file: GraphFile, reading: Reading, options: RoleOptions): AsyncGenerator<Incoming[]> {
  const bytes = new ByteSource(file.source, reading);
  try {
    const [syntax, chunks] = await peek(
      decodeChunks(bytes.chunks(), reading),
      (head, isAll) =>
        syntaxByName(reading.file) ?? (isBlank(head, isAll) ? 'csv' : sniffSyntax(head, isAll, false, reading.file)),
    );
    if (syntax !== 'csv' && syntax !== 'tsv' && syntax !== 'jsonl') {
      const found = syntax === 'json' ? 'one JSON document' : 'RDF';
      throw reading.error('NOT_SUPPORTED', `this is ${found}; a graph file is CSV, or JSON with one object to a line`);
    }
    const parser = new (syntax === 'jsonl' ? JsonLinesElementParser : CsvElementParser)(reading, file, options);
    for await (const chunk of chunks) {
      parser.push(chunk);
      yield* inChunks(parser.found.splice(0));
    }
    parser.end();
    yield* inChunks(parser.found);
  } finally {
    await bytes.close();
  }
}

function isBlank(head: Buffer, isAll: boolean): boolean {
  return isAll && head.toString().trim() === '';
}
