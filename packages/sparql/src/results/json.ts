import { randomUUID } from 'node:crypto';
import { factory, type Term, toNTriples } from '@moraine/rdf';
import { termFromText, XSD_STRING } from '@moraine/rdf/internal';
import { type ResultFormat, toBindings } from './text-row.ts';

export const JSON_RESULTS = 'application/sparql-results+json';

interface JsonTerm {
  type: string;
  value: string;
  datatype?: string;
  'xml:lang'?: string;
}

function toJsonTerm(term: Term): JsonTerm {
  const { value } = term;
  if (term.termType !== 'Literal') return { type: term.termType === 'NamedNode' ? 'uri' : 'bnode', value };
  if (term.language) return { type: 'literal', value, 'xml:lang': term.language };
  return term.datatype.value === XSD_STRING
    ? { type: 'literal', value }
    : { type: 'literal', value, datatype: term.datatype.value };
}

export const jsonFormat: ResultFormat = {
  name: 'json',
  mediaType: JSON_RESULTS,
  boolean: (answer) => `{"head":{},"boolean":${answer}}\n`,
  head: (variables) => `{"head":{"vars":${JSON.stringify(variables)}},"results":{"bindings":[`,
  row(variables, row, isFirst) {
    const entries = [...toBindings(variables, row)].map(([variable, term]) => [variable, toJsonTerm(term)]);
    return `${isFirst ? '' : ','}\n${JSON.stringify(Object.fromEntries(entries))}`;
  },
  tail: '\n]}}\n',
};

/** Reads another endpoint's answer. Its blank nodes get labels that nothing here has. */
export function parseJsonResults(text: string, variables: readonly string[]): (Term | undefined)[][] {
  const bindings: Record<string, JsonTerm>[] | undefined = JSON.parse(text)?.results?.bindings;
  if (!Array.isArray(bindings)) throw new Error('the answer is not SPARQL results in JSON');
  const scope = randomUUID().slice(-12);
  const toTerm = ({ type, value, datatype, 'xml:lang': language }: JsonTerm): Term => {
    if (type === 'uri') return factory.namedNode(value);
    if (type === 'bnode') return factory.blankNode(`s${scope}_${Buffer.from(value).toString('hex')}`);
    return factory.literal(value, language ?? (datatype === undefined ? undefined : factory.namedNode(datatype)));
  };
  // The round trip refuses a malformed term here, where it is still the other side's fault.
  const checked = (term: Term): Term => termFromText(toNTriples(term));
  return bindings.map((row) =>
    variables.map((variable) => (Object.hasOwn(row, variable) ? checked(toTerm(row[variable])) : undefined)),
  );
}
