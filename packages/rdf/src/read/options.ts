import { MoraineError } from '../errors.ts';
import { checkOptions, type OptionRule as Rule } from '../option-names.ts';
import { isAbsoluteIri } from '../term-text.ts';
import { isDayOrder, TIME_FORMATS, type TimeFormats } from '../time/time-reader.ts';
import { findZone } from '../time/zone.ts';

/** A path, or bytes such as standard input. */
export type Source = string | AsyncIterable<Uint8Array>;

const FORMATS = [
  'nquads',
  'ntriples',
  'turtle',
  'trig',
  'n3',
  'rdfxml',
  'jsonld',
  'csv',
  'tsv',
  'jsonl',
  'json',
] as const;
export type FileFormat = (typeof FORMATS)[number];

export const DECIMAL_MARKS = ['point', 'comma'] as const;

export interface ReadOptions {
  /** What messages call the source. Default: its path. */
  readonly name?: string;
  /** Default: by the extension, else by the content. */
  readonly format?: FileFormat;
  /** Resolves relative IRIs in RDF documents. Default: the file's URL. */
  readonly baseIRI?: string;
  /** What a column's name is appended to, to make its predicate. Default: `urn:moraine:`. */
  readonly vocab?: string;
  /** Of several names, the first that the table has. Default: the only plausible column. */
  readonly timeColumn?: string | readonly string[];
  /** Settles what a table's times leave open: day or month first, the unit of numbers, or in a list both. */
  readonly timeFormat?: TimeFormats;
  /** Settles whether 1.234 and 1,234 in delimited text are fractions or thousands. */
  readonly decimalMark?: (typeof DECIMAL_MARKS)[number];
  /** The zone of times that name none: `Europe/Copenhagen` or `+02:00`. Default: UTC. */
  readonly timezone?: string;
  /** Equal files give equal names of rows and blank nodes within one scope, and different names across scopes. */
  readonly scope?: string;
  /** A column whose predicate differs from one of these IRIs only in letter case takes that spelling. */
  readonly predicates?: Iterable<string>;
  /** Takes each malformed line or row, which is then skipped. Without it, the first one ends the read. */
  readonly onError?: (error: MoraineError) => void;
  readonly onWarning?: (message: string) => void;
  /** Counts bytes as stored, before any unpacking. Only a regular file has a total. */
  readonly onProgress?: (bytesRead: number, totalBytes: number | undefined) => void;
  /** Ends the read with the signal's reason, even while the source is silent. */
  readonly signal?: AbortSignal;
}

function stringRule(expected: string, accepts: (value: string) => boolean = () => true): Rule {
  return [expected, (value) => typeof value === 'string' && accepts(value)];
}

function choiceRule(choices: readonly string[]): Rule {
  return stringRule(`one of ${choices.join(', ')}`, (value) => choices.includes(value));
}

function isStringCollection(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || !(Symbol.iterator in value)) return false;
  // Checking an iterator would use it up.
  return 'next' in value || [...(value as Iterable<unknown>)].every((item) => typeof item === 'string');
}

function isTimeFormats(value: unknown): boolean {
  const formats = [...new Set([value].flat())] as (typeof TIME_FORMATS)[number][];
  return formats.every((one) => TIME_FORMATS.includes(one)) && new Set(formats.map(isDayOrder)).size === formats.length;
}

const CALLBACK: Rule = ['a function', (value) => typeof value === 'function'];
const IRI = stringRule('an absolute IRI', isAbsoluteIri);

const RULES: Record<keyof ReadOptions, Rule> = {
  name: stringRule('a string'),
  format: choiceRule(FORMATS),
  baseIRI: IRI,
  vocab: IRI,
  timeColumn: [
    "a column's name",
    (value) => [value].flat().every((name) => typeof name === 'string' && name.trim() !== ''),
  ],
  timeFormat: [`one of ${TIME_FORMATS.join(', ')}, or one order and one unit`, isTimeFormats],
  decimalMark: choiceRule(DECIMAL_MARKS),
  timezone: stringRule('a zone such as Europe/Copenhagen or +02:00', (value) => findZone(value) !== undefined),
  scope: stringRule('a string'),
  predicates: ['a list of IRI strings', isStringCollection],
  onError: CALLBACK,
  onWarning: CALLBACK,
  onProgress: CALLBACK,
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
};

export function checkArguments(source: Source, options: ReadOptions): void {
  if (typeof source !== 'string' && typeof source?.[Symbol.asyncIterator] !== 'function') {
    throw new MoraineError('INVALID_ARGUMENT', 'the source must be a path or an async iterable of bytes');
  }
  checkOptions(options, RULES);
}
