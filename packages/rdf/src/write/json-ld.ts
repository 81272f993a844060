import { RDF_TYPE } from '../terms.ts';
import type { Serializer } from './serializer.ts';

/** A subject with more than this goes on in another object, so that neither we nor a reader must hold it whole. */
const MAX_NODE_LENGTH = 64 * 1024;

/** Expanded JSON-LD, which needs no context. Literals are strings, since JSON's numbers would lose their form. */
export class JsonLdSerializer implements Serializer {
  readonly head = '[';
  #graph = '';
  #subject = '';
  /** The values of the subject by key. They are held because an object cannot have a key twice. */
  readonly #values = new Map<string, string[]>();
  #length = 0;
  #separator = '';

  quad(subject: string, predicate: string, object: string, graph: string): string {
    let text = '';
    if (graph !== this.#graph) text = this.#enterGraph(graph);
    else if (subject !== this.#subject || this.#length > MAX_NODE_LENGTH) text = this.#endNode();
    this.#subject = subject;
    const isType = predicate === RDF_TYPE && object[0] !== '"';
    const key = isType ? '"@type"' : identifier(predicate);
    const value = isType ? identifier(object) : valueObject(object);
    const values = this.#values.get(key);
    if (values) values.push(value);
    else this.#values.set(key, [value]);
    this.#length += key.length + value.length;
    return text;
  }

  tail(): string {
    return `${this.#enterGraph('')}\n]\n`;
  }

  #enterGraph(graph: string): string {
    let text = `${this.#endNode()}${this.#graph && '\n  ]}'}`;
    this.#graph = graph;
    if (graph) {
      text += `${this.#separator}\n  {"@id": ${identifier(graph)}, "@graph": [`;
      this.#separator = '';
    }
    return text;
  }

  #endNode(): string {
    if (this.#values.size === 0) return '';
    const line = this.#graph ? '\n    ' : '\n  ';
    let text = `${this.#separator}${line}{${line}  "@id": ${identifier(this.#subject)}`;
    for (const [key, values] of this.#values) text += `,${line}  ${key}: [${values.join(', ')}]`;
    this.#values.clear();
    this.#length = 0;
    this.#separator = ',';
    return `${text}${line}}`;
  }
}

/** Neither an IRI nor a written label has a character that JSON must escape. */
function identifier(node: string): string {
  return `"${node[0] === '_' ? node : node.slice(1, -1)}"`;
}

/** The quoted part of a literal's text is already a JSON string. */
function valueObject(term: string): string {
  if (term[0] !== '"') return `{"@id": ${identifier(term)}}`;
  const end = term.lastIndexOf('"') + 1;
  if (end === term.length) return `{"@value": ${term}}`;
  const tag =
    term[end] === '@' ? `"@language": "${term.slice(end + 1)}"` : `"@type": ${identifier(term.slice(end + 2))}`;
  return `{"@value": ${term.slice(0, end)}, ${tag}}`;
}
