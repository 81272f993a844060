/** A graph as text that `loadFiles` reads back to the same graph. */
import { MoraineError } from '@moraine/rdf';
import { cleanName, guarded } from '@moraine/rdf/internal';
import type { GraphReader } from '../graph-reader.ts';
import { type Element, isEdge, type Kind, labelsOf, propertyOf } from '../model/elements.ts';
import { describeElement, show } from '../model/validation.ts';
import { base64Of, mapValues, type PropertyValue, typeOfValue, valueToJson } from '../model/values.ts';

const PIECE_LENGTH = 2 ** 16;
const MAX_COLUMNS = 16_000;

function elementsOf(graph: GraphReader, kind: Kind): AsyncIterable<Element> {
  return kind === 'edge' ? graph.E() : graph.V();
}

/** JSON escapes only the first 32 control characters, and a terminal obeys the others too. */
function printableJson(value: unknown): string {
  return JSON.stringify(value).replace(/\p{Cc}/gu, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);
}

async function* inPieces(elements: AsyncIterable<Element>, line: (element: Element) => string): AsyncGenerator<string> {
  let piece = '';
  for await (const element of elements) {
    piece += `${line(element)}\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

/** Give it a snapshot if the graph may change meanwhile. */
export function writeJsonLines(graph: GraphReader, kind: Kind): AsyncGenerator<string> {
  return inPieces(elementsOf(graph, kind), (element) =>
    printableJson({ ...element, properties: mapValues(element.properties, valueToJson) }),
  );
}

/** With Neo4j's headers. It reads the elements twice, the first time for the types of the columns. */
export async function* writeCsv(graph: GraphReader, kind: Kind): AsyncGenerator<string> {
  const columns = [...(await columnTypes(elementsOf(graph, kind)))].sort(([a], [b]) => (a < b ? -1 : 1));
  const marks = kind === 'edge' ? [':ID', ':START_ID', ':END_ID', ':TYPE'] : [':ID', ':LABEL'];
  yield `${[...marks, ...columns.map(([name, type]) => quoted(guarded(`${name}:${type}`)))].join(',')}\n`;
  yield* inPieces(elementsOf(graph, kind), (element) => {
    const names = [...idsOf(element), labelsOf(element).join(';')].map(guarded);
    const values = columns.map(([name, type]) => cellOf(propertyOf(element, name), type));
    return [...names, ...values].map(quoted).join(',');
  });
}

function idsOf(element: Element): string[] {
  return isEdge(element) ? [element.id, element.from, element.to] : [element.id];
}

async function columnTypes(elements: AsyncIterable<Element>): Promise<Map<string, string>> {
  const types = new Map<string, string>();
  for await (const element of elements) {
    const unwritable =
      [...idsOf(element), ...labelsOf(element)].find((name) => name !== name.trim()) ??
      (isEdge(element) ? undefined : element.labels.find((label) => label.includes(';'))) ??
      Object.keys(element.properties).find((name) => name !== cleanName(name) || /[\u2028\u2029]/.test(name));
    if (unwritable) throw notForCsv(`the name ${show(unwritable)} in ${describeElement(element)}`);
    for (const [name, value] of Object.entries(element.properties))
      types.set(name, widened(types.get(name), columnTypeOf(value)));
    if (types.size > MAX_COLUMNS) throw notForCsv(`more than ${MAX_COLUMNS} properties`);
  }
  return types;
}

function notForCsv(what: string): MoraineError {
  return new MoraineError('NOT_SUPPORTED', `CSV cannot hold ${what}; export JSON Lines instead`);
}

/** `json` for whatever a plain cell would not give back as it is. */
function columnTypeOf(value: PropertyValue): string {
  if (typeof value === 'string') return isPlainText(value) ? 'string' : 'json';
  if (typeof value === 'number')
    return Number.isSafeInteger(value) ? 'long' : Number.isFinite(value) ? 'double' : 'json';
  const type = typeOfValue(value);
  if (type === 'date') return (value as Date).toISOString().length === 24 ? 'datetime' : 'json';
  if (type === 'bytes') return /^[^+]/.test(base64Of(value as Uint8Array)) ? 'bytes' : 'json';
  if (!Array.isArray(value)) return type;
  const memberType = value.map(columnTypeOf).reduce<string | undefined>(widened, undefined) ?? 'json';
  return memberType === 'json' || value.some((member) => typeof member === 'string' && member.includes(';'))
    ? 'json'
    : `${memberType}[]`;
}

function isPlainText(text: string): boolean {
  return text !== '' && text === text.trim() && !/[\p{Cc}\ufeff]/u.test(text);
}

function widened(known: string | undefined, found: string): string {
  if (known === undefined || known === found) return found;
  return known.replace('long', 'double') === found.replace('long', 'double') ? known.replace('long', 'double') : 'json';
}

function cellOf(value: PropertyValue | undefined, type: string): string {
  if (value === undefined) return '';
  if (type === 'json') return printableJson(valueToJson(value));
  if (Array.isArray(value)) return guarded(value.map(plainText).join(';'));
  return typeof value === 'string' ? guarded(value) : plainText(value);
}

function plainText(value: PropertyValue): string {
  const type = typeOfValue(value);
  return type === 'date'
    ? (value as Date).toISOString()
    : type === 'bytes'
      ? base64Of(value as Uint8Array)
      : String(value);
}

function quoted(cell: string): string {
  return /[",;|]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
