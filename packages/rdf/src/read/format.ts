import { extname } from 'node:path';
import type { FileFormat } from './options.ts';

/** `turtle-like` is any of Turtle, TriG, N-Triples and N-Quads, which their first line does not tell apart. */
export type Syntax = FileFormat | 'turtle-like' | 'RDF/XML' | 'JSON-LD';

const SNIFF_BYTES = 64 * 1024;

/** The content tells the two kinds of JSON apart, for each often bears the other's extension. */
const BY_EXTENSION = new Map<string, Syntax>([
  ['.nq', 'nquads'],
  ['.nquads', 'nquads'],
  ['.nt', 'ntriples'],
  ['.ttl', 'turtle'],
  ['.trig', 'trig'],
  ['.n3', 'n3'],
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.jsonld', 'JSON-LD'],
  ['.rdf', 'RDF/XML'],
]);

function extension(name: string): string {
  return extname(name.toLowerCase().replace(/\.gz$/, ''));
}

export function syntaxByName(name = ''): Syntax | undefined {
  return BY_EXTENSION.get(extension(name));
}

/**
 * Judges by the first line that is no comment, or gives undefined until that line is whole.
 * Looking no further makes the answer the same however the bytes arrive.
 */
export function sniffSyntax(head: Buffer, isAll: boolean, timed: boolean, name = ''): Syntax | undefined {
  const text = head.toString('utf8', 0, SNIFF_BYTES);
  if (/^\s*\[\s*\{/.test(text)) return 'json';
  const isEnough = isAll || head.length >= SNIFF_BYTES;
  const lines = text.split(/[\r\n]/).map((line) => line.trim());
  const index = lines.findIndex((line) => line !== '' && line[0] !== '#');
  if (!isEnough && (index < 0 || index === lines.length - 1 || /^\s*\[\s*$/.test(text))) return undefined;
  const line = lines[index] ?? '';

  if (/^(?:\{|\[\s*\]?)$/.test(line)) return 'json';
  const suffix = extension(name);
  if (suffix === '.json') return line[0] === '{' && line.endsWith('}') ? 'jsonl' : 'json';
  if (suffix === '.jsonl' || suffix === '.ndjson' || /^\{\s*["}]/.test(line)) return 'jsonl';
  if (/^<(?:\?xml|!|rdf:RDF\s|rdf:RDF$)/.test(line)) return 'RDF/XML';
  if (/^-?\d[^\s,;]*[ \t]+(?:<|_:)/.test(line)) return 'nquads';
  if (line === '' || /^[^\s,;"]+[ \t]+(?:<[^\s<>]*>|_:\S+)[ \t]*</.test(line)) return timed ? 'nquads' : 'turtle-like';
  if (/^@(?:prefix|base)\b|^prefix\s+\S*:|^(?:base|graph)\s*</i.test(line)) return 'turtle-like';
  if (/^(?:[[({]\s*(?:\]\s*)?(?:a\s+)?)?(?:<[^\s<>]*>|_:)/.test(line)) return timed ? 'nquads' : 'turtle-like';
  return 'csv';
}
