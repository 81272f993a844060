import { excerpt } from '../../excerpt.ts';
import { RDF_NAMESPACE, RDF_TYPE, rdfTerm } from '../../terms.ts';
import { SYNTAX_IRIS } from '../../xml-names.ts';
import { digest } from '../names.ts';
import { BlankNodes, iriTerm, literalTerm, malformed } from '../rdf/document-terms.ts';
import { resolveIri } from '../rdf/resolve-iri.ts';
import type { Reading } from '../reading.ts';
import { allowOnly, type Element, type Scope } from './element.ts';
import { XmlLiteral } from './xml-literal.ts';

/** Repeats are looked for among this many identifiers at a time, which bounds memory. */
const MAX_REMEMBERED_IDS = 100_000;

/** What an open element does with its content. Without `text`, it allows only white space. */
export interface Content {
  readonly scope: Scope;
  readonly literal?: XmlLiteral;
  child?(element: Element): Content;
  text?(text: string): void;
  close?(): void;
}

export function expectBlank(text: string): void {
  if (/[^ \t\r\n]/.test(text)) throw malformed(`expected an element, found the text ${excerpt(text.trim())}`);
}

/** The productions of RDF 1.1 XML Syntax, each of which emits its triples as soon as they are known. */
export class Grammar {
  readonly #reading: Reading;
  readonly #blankNodes = new BlankNodes();
  readonly #ids = new Set<string>();

  constructor(reading: Reading) {
    this.#reading = reading;
  }

  root(element: Element): Content {
    if (element.iri !== `${RDF_NAMESPACE}RDF`) return this.#node(element);
    allowOnly(element, []);
    return { scope: element, child: (child) => this.#node(child) };
  }

  #node(element: Element, link?: (subject: string) => void): Content {
    const { iri, syntax, base } = element;
    const isTyped = iri !== `${RDF_NAMESPACE}Description`;
    if (isTyped && SYNTAX_IRIS.has(iri)) throw malformed(`${element.name} cannot describe a node`);
    allowOnly(element, [
      syntax.about !== undefined ? 'about' : syntax.ID !== undefined ? 'ID' : 'nodeID',
      'properties',
    ]);
    const subject = this.#id(element) ?? this.#resource(syntax.about, syntax.nodeID, base);
    link?.(subject);
    if (isTyped) this.#reading.addQuad(subject, RDF_TYPE, iriTerm(iri));
    this.#addAttributes(subject, element);
    return this.#properties(subject, element);
  }

  #properties(subject: string, scope: Scope): Content {
    let members = 0;
    const child = (element: Element): Content => {
      const isMember = element.iri === `${RDF_NAMESPACE}li`;
      if (!isMember && SYNTAX_IRIS.has(element.iri)) throw malformed(`${element.name} cannot be a property`);
      return this.#property(subject, isMember ? rdfTerm(`_${++members}`) : iriTerm(element.iri), element);
    };
    return { scope, child };
  }

  #property(subject: string, predicate: string, element: Element): Content {
    const statement = this.#id(element);
    const state = (object: string): void => {
      this.#reading.addQuad(subject, predicate, object);
      if (statement === undefined) return;
      for (const [name, term] of Object.entries({ type: rdfTerm('Statement'), subject, predicate, object })) {
        this.#reading.addQuad(statement, rdfTerm(name), term);
      }
    };
    const { parseType, resource, nodeID } = element.syntax;
    if (parseType !== undefined) return this.#parsedAs(parseType, element, state);
    if (resource === undefined && nodeID === undefined && element.properties.length === 0) {
      return this.#textOrNode(element, state);
    }
    allowOnly(element, ['ID', resource === undefined ? 'nodeID' : 'resource', 'properties']);
    const object = this.#resource(resource, nodeID, element.base);
    state(object);
    this.#addAttributes(object, element);
    return { scope: element };
  }

  #parsedAs(parseType: string, element: Element, state: (object: string) => void): Content {
    allowOnly(element, ['ID', 'parseType']);
    if (parseType === 'Collection') return this.#collection(element, state);
    if (parseType === 'Resource') {
      const object = this.#blankNodes.fresh();
      state(object);
      return this.#properties(object, element);
    }
    const literal = new XmlLiteral();
    return {
      scope: element,
      literal,
      text: (text) => literal.addText(text),
      close: () => state(literalTerm(literal.text, `${RDF_NAMESPACE}XMLLiteral`)),
    };
  }

  #collection(scope: Scope, state: (object: string) => void): Content {
    let link = state;
    const append = (item: string): void => {
      const cell = this.#blankNodes.fresh();
      link(cell);
      this.#reading.addQuad(cell, rdfTerm('first'), item);
      link = (rest) => this.#reading.addQuad(cell, rdfTerm('rest'), rest);
    };
    return { scope, child: (element) => this.#node(element, append), close: () => link(rdfTerm('nil')) };
  }

  #textOrNode(element: Element, state: (object: string) => void): Content {
    const { syntax, base, language } = element;
    const datatype = syntax.datatype === undefined ? undefined : resolveIri(syntax.datatype, base);
    allowOnly(element, ['ID', 'datatype']);
    let lexical = '';
    let hasNode = false;
    return {
      scope: element,
      child: (child) => {
        if (hasNode) throw malformed(`the property ${excerpt(element.name)} holds more than one node`);
        allowOnly(element, ['ID']);
        expectBlank(lexical);
        hasNode = true;
        return this.#node(child, state);
      },
      text: (text) => {
        if (hasNode) expectBlank(text);
        else lexical += text;
      },
      close: () => {
        if (!hasNode) state(literalTerm(lexical, datatype, language));
      },
    };
  }

  #addAttributes(subject: string, { properties, base, language }: Element): void {
    for (const [iri, value] of properties) {
      const predicate = iriTerm(iri);
      const object =
        predicate === RDF_TYPE ? iriTerm(resolveIri(value, base)) : literalTerm(value, undefined, language);
      this.#reading.addQuad(subject, predicate, object);
    }
  }

  #resource(reference: string | undefined, label: string | undefined, base: string | undefined): string {
    if (reference !== undefined) return iriTerm(resolveIri(reference, base));
    return label === undefined ? this.#blankNodes.fresh() : this.#blankNodes.labelled(label);
  }

  #id({ syntax, base }: Element): string | undefined {
    if (syntax.ID === undefined) return undefined;
    const term = iriTerm(resolveIri(`#${syntax.ID}`, base));
    // A hash, for a long base makes every identifier long.
    const key = digest(term);
    if (this.#ids.has(key)) throw malformed(`rdf:ID ${excerpt(syntax.ID)} is used twice`);
    if (this.#ids.size === MAX_REMEMBERED_IDS) this.#ids.clear();
    this.#ids.add(key);
    return term;
  }
}
