import { RDF_NAMESPACE, RDF_TYPE, XSD } from '../terms.ts';
import type { Serializer } from './serializer.ts';

/** A stream cannot know its namespaces ahead, so only those that most data uses get a prefix. */
const PREFIXES = new Map([
  [RDF_NAMESPACE, 'rdf'],
  ['http://www.w3.org/2000/01/rdf-schema#', 'rdfs'],
  [XSD, 'xsd'],
]);
/** The lexical forms that read back unchanged without quotes and type. */
const BARE_FORMS = new Map([
  ['xsd:integer', /^-?\d+$/],
  ['xsd:decimal', /^-?\d+\.\d+$/],
  ['xsd:boolean', /^(?:true|false)$/],
]);

/** TriG, which for the default graph alone is also Turtle and N3. Neighbours share their graph, subject and predicate. */
export class TurtleSerializer implements Serializer {
  readonly head = [...PREFIXES].map(([namespace, prefix]) => `@prefix ${prefix}: <${namespace}> .\n`).join('');
  #graph = '';
  #subject = '';
  #predicate = '';

  quad(subject: string, predicate: string, object: string, graph: string): string {
    const indent = graph ? '  ' : '';
    const isSameSubject = graph === this.#graph && subject === this.#subject;
    if (isSameSubject && predicate === this.#predicate) return `,\n${indent}    ${shorten(object)}`;
    let start: string;
    if (isSameSubject) start = ` ;\n${indent} `;
    else if (graph === this.#graph) start = `${this.#subject && ' .\n'}\n${indent}${shorten(subject)}`;
    else start = `${this.tail()}\n${graph && `${shorten(graph)} {\n`}${indent}${shorten(subject)}`;
    this.#graph = graph;
    this.#subject = subject;
    this.#predicate = predicate;
    return `${start} ${predicate === RDF_TYPE ? 'a' : shorten(predicate)} ${shorten(object)}`;
  }

  tail(): string {
    return `${this.#subject && ' .\n'}${this.#graph && '}\n'}`;
  }
}

function shorten(term: string): string {
  if (!term.endsWith('>')) return term;
  if (term[0] === '<') return shortenIri(term);
  const quote = term.lastIndexOf('"');
  const datatype = shortenIri(term.slice(quote + 3));
  const lexical = term.slice(1, quote);
  return BARE_FORMS.get(datatype)?.test(lexical) ? lexical : `"${lexical}"^^${datatype}`;
}

function shortenIri(term: string): string {
  const end = term.indexOf('#') + 1;
  const prefix = end > 0 && PREFIXES.get(term.slice(1, end));
  return prefix && /^\w+>$/.test(term.slice(end)) ? `${prefix}:${term.slice(end, -1)}` : term;
}
