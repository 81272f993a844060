/** The property graph's keys and values. The format is in docs/formats/property-graph.md. */
import { isDate, isUint8Array } from 'node:util/types';
import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import { checkFormatVersion } from '../../database.ts';
import { type Direction, INDEXED_CHARACTERS, type ValueRange } from '../graph-source.ts';
import { type Element, isEdge, type Kind } from '../model/elements.ts';
import { type IndexDefinition, type TypeDeclaration, valueInScope } from '../model/schema.ts';
import {
  familyOfValue,
  identityOfValue,
  mapValues,
  type PropertyValue,
  valueFromJson,
  valueToJson,
} from '../model/values.ts';

const FORMAT_VERSION = 1;
export const HEADER_KEY = '#';
/** Ends each part of a key. No name holds it. */
export const END = '\0';

export interface StoredIndex extends IndexDefinition {
  readonly on: Kind;
  readonly number: number;
}

export interface Header {
  readonly indexes: readonly StoredIndex[];
  readonly types: readonly TypeDeclaration[];
}

export function encodeHeader(header: Header): string {
  return JSON.stringify({ version: FORMAT_VERSION, ...header });
}

export function decodeHeader(stored: string | undefined): Header {
  if (stored === undefined) return { indexes: [], types: [] };
  const { version = 0, indexes, types } = (parsed(stored) ?? {}) as Partial<Header> & { version?: number };
  checkFormatVersion('the property graph', version, FORMAT_VERSION);
  if (!Array.isArray(indexes) || !Array.isArray(types)) throw damaged('header');
  return { indexes, types };
}

/** Undefined for what is no JSON. */
function parsed(stored: string): unknown {
  try {
    return JSON.parse(stored);
  } catch {
    return undefined;
  }
}

function damaged(what: string): MoraineError {
  return new MoraineError('CORRUPTION', `the property graph's ${what} is damaged`);
}

/** From the first up to, but not including, the second. */
export type KeyRange = readonly [from: string, to: string];

/** The keys that begin with a prefix whose last character is ASCII. */
export function under(prefix: string): KeyRange {
  return [prefix, prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1)];
}

export function lastPart(key: string): string {
  return key.slice(key.lastIndexOf(END) + 1);
}

/** How many elements there are of a kind, with a label, with a property, or in an index. */
export const Tally = {
  /** It only ever grows. */
  edgeChanges: '#c',
  all: (kind: Kind): string => `#${kind[0]}`,
  label: (kind: Kind, label: string): string => `#${kind[0]}l${label}`,
  property: (kind: Kind, name: string): string => `#${kind[0]}p${name}`,
  index: ({ number }: StoredIndex): string => `#x${number}`,
} as const;

export function recordKey(kind: Kind, id: string): string {
  return kind[0] + id;
}

export function encodeRecord(element: Element): string {
  const isPlain = Object.values(element.properties).every((value) => valueToJson(value) === value);
  const properties = isPlain ? element.properties : mapValues(element.properties, valueToJson);
  return JSON.stringify(
    isEdge(element) ? [element.from, element.to, element.type, properties] : [element.labels, properties],
  );
}

export function decodeRecord(kind: Kind, id: string, stored: string): Element {
  const parts = parsed(stored);
  const element = Array.isArray(parts) ? elementOf(kind, id, parts) : undefined;
  if (!element) throw damaged(`record of ${kind} ${excerpt(id)}`);
  return element;
}

function elementOf(kind: Kind, id: string, parts: unknown[]): Element | undefined {
  const properties = parts.pop() as Record<string, PropertyValue>;
  const names = kind === 'edge' ? parts : parts[0];
  if (parts.length !== (kind === 'edge' ? 3 : 1) || !Array.isArray(names) || !names.every(isString)) return undefined;
  if (typeof properties !== 'object' || properties === null || Array.isArray(properties)) return undefined;
  for (const name of Object.keys(properties)) {
    if (typeof properties[name] !== 'object') continue;
    const value = valueFromJson(properties[name]);
    if (!(Array.isArray(value) ? value.every(isScalar) : isScalar(value))) return undefined;
    properties[name] = value;
  }
  return kind === 'edge'
    ? { id, from: names[0], to: names[1], type: names[2], properties }
    : { id, labels: names, properties };
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}

function isScalar(value: unknown): boolean {
  return typeof value === 'object' ? isUint8Array(value) || (isDate(value) && isScalar(+value)) : !Number.isNaN(value);
}

/** After it come the other end and the edge; and before those the type, if none is given here. */
export function adjacencyPrefix(direction: Direction, vertex: string, type?: string): string {
  return type === undefined ? `${direction[0]}${vertex}${END}` : `${direction[0]}${vertex}${END}${type}${END}`;
}

/** After it comes the vertex; or the edge's two ends and the edge. */
export function labelPrefix(kind: Kind, label: string): string {
  return `${kind === 'edge' ? 't' : 'l'}${label}${END}`;
}

export function indexPrefix({ number }: StoredIndex): string {
  return `p${number}${END}`;
}

const double = Buffer.alloc(8);

function sortableNumber(value: number): string {
  double.writeDoubleBE(value);
  if (value < 0) for (let i = 0; i < 8; i++) double[i] = ~double[i];
  else double[0] |= 0x80;
  return double.toString('hex');
}

function shortened(text: string): string {
  const [start] = text.slice(0, 2 * INDEXED_CHARACTERS).split(END, 1);
  return start.length <= INDEXED_CHARACTERS ? start : [...start].slice(0, INDEXED_CHARACTERS).join('');
}

const FAMILY_TAGS = { boolean: 'b', date: 'd', list: 'l', number: 'n', string: 's', bytes: 'y' } as const;

/** Never out of order, but for lists; but different values may share a text, so a reader checks what it finds. */
function indexedText(value: PropertyValue): string {
  const family = familyOfValue(value);
  const tag = FAMILY_TAGS[family];
  if (family === 'string') return tag + shortened(value as string);
  if (family === 'list') return tag + shortened(identityOfValue(value));
  if (family === 'bytes') return tag + Buffer.from((value as Uint8Array).subarray(0, 128)).toString('hex');
  return tag + sortableNumber(Number(value));
}

export function indexRange(index: StoredIndex, { low, high }: ValueRange): KeyRange {
  const prefix = indexPrefix(index);
  const family = familyOfValue((low ?? high) as PropertyValue);
  const whole = under(prefix + FAMILY_TAGS[family]);
  if (family === 'list' && low !== high) return whole;
  return [
    low === undefined ? whole[0] : prefix + indexedText(low),
    high === undefined ? whole[1] : under(prefix + indexedText(high) + END)[1],
  ];
}

export function indexKey(index: StoredIndex, element: Element): string | undefined {
  const value = valueInScope(element, index);
  return value === undefined ? undefined : `${indexPrefix(index)}${indexedText(value)}${END}${element.id}`;
}

/** The three orders in which every edge is indexed: outgoing, incoming, and by type. */
export const LINK_INDEXES = [
  { tag: 'o', parts: ['from', 'type', 'to'] },
  { tag: 'i', parts: ['to', 'type', 'from'] },
  { tag: 't', parts: ['type', 'from', 'to'] },
] as const;
export type LinkIndex = (typeof LINK_INDEXES)[number];

export function linkKey(tag: LinkIndex['tag'], first: string, second: string, third: string, edge: string): string {
  return `${tag}${first}${END}${second}${END}${third}${END}${edge}`;
}
