import { extname } from 'node:path';
import type { FileFormat } from './options.ts';

/** `turtle-like` is any of Turtle, TriG, N-Triples and N-Quads, which their first line does not tell apart. */
export type Syntax = FileFormat | 'turtle-like';

/** `rdf` is static data for the store, where only a name or a format makes a file a table. */
export type Purpose = 'events' | 'static' | 'rdf';

/** One of these in a file's first object makes it JSON-LD. */
export const JSON_LD_KEYS = ['"@context"', '"@graph"', '"@id"'];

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
  ['.jsonld', 'jsonld'],
  ['.rdf', 'rdfxml'],
  ['.rdfxml', 'rdfxml'],
]);

function extension(name: string): string {
  return extname(name.toLowerCase().replace(/\.gz$/, ''));
}

export function syntaxByName(name = ''): Syntax | undefined {
  return BY_EXTENSION.get(extension(name));
}

/**
 * Judges by the first line that is no comment, or the first JSON object, and gives undefined until that is whole.
 * Looking no further makes the answer the same however the bytes arrive.
 */
export function sniffSyntax(head: Buffer, isAll: boolean, purpose: Purpose, name = ''): Syntax | 'unknown' | undefined {
  const text = head.toString('utf8', 0, SNIFF_BYTES);
  const isEnough = isAll || head.length >= SNIFF_BYTES;
  const syntax = sniffFirstLine(text, isEnough, purpose === 'events', name);
  if (syntax === 'csv' && purpose === 'rdf') return 'unknown';
  if ((syntax !== 'json' && syntax !== 'jsonl') || purpose === 'events') return syntax;
  // Turtle and TriG may also open with a bracket on a line of its own.
  if (/^\s*[[{]\s*(?:<|_:)/.test(text)) return 'turtle-like';
  const isJsonLd = startsAsJsonLd(text);
  if (isJsonLd === undefined && !isEnough) return undefined;
  return isJsonLd || purpose === 'rdf' ? 'jsonld' : syntax;
}

/** Undefined if the text ends inside its first object. */
function startsAsJsonLd(text: string): boolean | undefined {
  let depth = 0;
  for (const [token, string, colon] of text.matchAll(/("(?:[^"\\]|\\.?)*"?)(\s*:)?|[{}]/gs)) {
    if (token === '{') depth++;
    else if (token === '}' && --depth <= 0) return false;
    else if (depth === 1 && colon && JSON_LD_KEYS.includes(string)) return true;
  }
  return undefined;
}

function sniffFirstLine(text: string, isEnough: boolean, timed: boolean, name: string): Syntax | undefined {
  if (/^\s*\[\s*\{/.test(text)) return 'json';
  const lines = text.split(/[\r\n]/).map((line) => line.trim());
  const index = lines.findIndex((line) => line !== '' && line[0] !== '#');
  if (!isEnough && (index < 0 || index === lines.length - 1 || /^\s*\[\s*$/.test(text))) return undefined;
  const line = lines[index] ?? '';

  if (/^(?:\{|\[\s*\]?)$/.test(line)) return 'json';
  const suffix = extension(name);
  if (suffix === '.json') return line[0] === '{' && line.endsWith('}') ? 'jsonl' : 'json';
  if (suffix === '.jsonl' || suffix === '.ndjson' || /^\{\s*["}]/.test(line)) return 'jsonl';
  if (suffix === '.xml' || /^<(?:\?xml|!|[\w.:-]+(?:$|\s+[\w.:-]+\s*=))/.test(line)) return 'rdfxml';
  if (/^-?\d[^\s,;]*[ \t]+(?:<|_:)/.test(line)) return 'nquads';
  if (line === '' || /^[^\s,;"]+[ \t]+(?:<[^\s<>]*>|_:\S+)[ \t]*</.test(line)) return timed ? 'nquads' : 'turtle-like';
  if (/^@(?:prefix|base)\b|^prefix\s+\S*:|^(?:base|graph)\s*</i.test(line)) return 'turtle-like';
  if (/^(?:[[({]\s*(?:\]\s*)?(?:a\s+)?)?(?:<[^\s<>]*>|_:)/.test(line)) return timed ? 'nquads' : 'turtle-like';
  return 'csv';
}
