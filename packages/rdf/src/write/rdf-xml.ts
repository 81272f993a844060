import { termFromText } from '../term-text.ts';
import { RDF_NAMESPACE, XSD_STRING } from '../terms.ts';
import { localNameOf, SYNTAX_IRIS, XMLNS_NAMESPACE } from '../xml-names.ts';
import { cannotHold, type Serializer } from './serializer.ts';
import { escapeXml } from './xml-text.ts';

const MAX_REMEMBERED_PREDICATES = 1024;

type Tag = readonly [name: string, declaration: string];

/** One description for each run of triples with the same subject. A property declares its own namespace. */
export class RdfXmlSerializer implements Serializer {
  readonly head = `<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF xmlns:rdf="${RDF_NAMESPACE}">\n`;
  readonly #tags = new Map<string, Tag>();
  #subject = '';

  quad(subject: string, predicate: string, object: string): string {
    const start =
      subject === this.#subject ? '' : `${this.#endDescription()}  <rdf:Description ${reference(subject, 'about')}>\n`;
    this.#subject = subject;
    const [name, declaration] = this.#tag(predicate);
    const term = termFromText(object);
    const opening = `${start}    <${name}${declaration}`;
    if (term.termType !== 'Literal') return `${opening} ${reference(object, 'resource')}/>\n`;
    const { value, language, datatype } = term;
    const typed = datatype.value === XSD_STRING ? '' : ` rdf:datatype="${escapeXml(datatype.value)}"`;
    return `${opening}${language ? ` xml:lang="${language}"` : typed}>${escapeXml(value)}</${name}>\n`;
  }

  tail(): string {
    return `${this.#endDescription()}</rdf:RDF>\n`;
  }

  #endDescription(): string {
    return this.#subject && '  </rdf:Description>\n';
  }

  #tag(predicate: string): Tag {
    let tag = this.#tags.get(predicate);
    if (!tag) {
      if (this.#tags.size === MAX_REMEMBERED_PREDICATES) this.#tags.clear();
      tag = tagOf(predicate.slice(1, -1));
      this.#tags.set(predicate, tag);
    }
    return tag;
  }
}

function reference(node: string, attribute: 'about' | 'resource'): string {
  return node[0] === '_' ? `rdf:nodeID="${node.slice(2)}"` : `rdf:${attribute}="${escapeXml(node.slice(1, -1))}"`;
}

function tagOf(iri: string): Tag {
  const name = localNameOf(iri);
  const namespace = iri.slice(0, iri.length - name.length);
  // Parsers trim a namespace, even of spaces that an IRI may hold.
  if (name === '' || SYNTAX_IRIS.has(iri) || namespace === XMLNS_NAMESPACE || namespace !== namespace.trim()) {
    throw cannotHold('RDF/XML', 'the predicate', iri, 'no element can have its name, so choose another format');
  }
  return namespace === RDF_NAMESPACE ? [`rdf:${name}`, ''] : [name, ` xmlns="${escapeXml(namespace)}"`];
}
