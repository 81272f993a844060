export const XSD = 'http://www.w3.org/2001/XMLSchema#';

export interface Term {
  kind: 'iri' | 'blank' | 'literal';
  value: string;
  datatype?: string;
  language?: string;
}

/** A map, since a variable may be called `constructor`. */
export type Row = ReadonlyMap<string, Term>;

export const TRIPLE_COLUMNS = ['subject', 'predicate', 'object'];

const ESCAPES: Record<string, string> = { t: '\t', b: '\b', n: '\n', r: '\r', f: '\f' };

function unescaped(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

/** Reads a term that the server wrote in N-Triples syntax. */
export function parseTerm(text: string): Term {
  if (text.startsWith('<')) return { kind: 'iri', value: unescaped(text.slice(1, -1)) };
  if (text.startsWith('_:')) return { kind: 'blank', value: text.slice(2) };
  const end = text.lastIndexOf('"');
  const value = unescaped(text.slice(1, end));
  if (text[end + 1] === '@') return { kind: 'literal', value, language: text.slice(end + 2) };
  return { kind: 'literal', value, datatype: text[end + 1] === '^' ? text.slice(end + 4, -1) : undefined };
}

export function booleanTerm(value: boolean): Term {
  return { kind: 'literal', value: String(value), datatype: `${XSD}boolean` };
}

const NUMERIC = /#(?:decimal|double|float|\w*[iI]nteger|(?:unsigned)?(?:long|int|short|byte))$/i;

/** The value of a finite number. */
export function numberOf(term: Term | undefined): number | undefined {
  if (!term?.datatype?.startsWith(XSD) || !NUMERIC.test(term.datatype) || term.value === '') return undefined;
  const number = Number(term.value);
  return Number.isFinite(number) ? number : undefined;
}

export function columnsOf(rows: Iterable<Row>, known: readonly string[] = []): string[] {
  const names = new Set(known);
  for (const row of rows) for (const name of row.keys()) names.add(name);
  return [...names];
}
