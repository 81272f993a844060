import type { SaxesTagNS } from 'saxes';
import { XMLNS_NAMESPACE } from '../../xml-names.ts';

const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

function attribute(name: string, value: string): string {
  return ` ${name}="${value.replace(/[&<"\t\n\r]/g, (character) => ESCAPES[character])}"`;
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** The content of `rdf:parseType="Literal"`, in exclusive canonical XML with comments. */
export class XmlLiteral {
  text = '';
  /** Per open element, the namespaces declared on it in the output. */
  readonly #scopes: Map<string, string>[] = [];

  get isInElement(): boolean {
    return this.#scopes.length > 0;
  }

  open(tag: SaxesTagNS): void {
    const attributes = Object.values(tag.attributes).filter(({ uri }) => uri !== XMLNS_NAMESPACE);
    const declared = new Map<string, string>();
    for (const { prefix, uri } of [tag, ...attributes.filter(({ prefix }) => prefix !== '')]) {
      const inScope = this.#scopes.findLast((scope) => scope.has(prefix))?.get(prefix) ?? '';
      if (prefix !== 'xml' && uri !== inScope) declared.set(prefix, uri);
    }
    this.#scopes.push(declared);
    this.text += `<${tag.name}`;
    for (const [prefix, uri] of [...declared].sort(([a], [b]) => compare(a, b))) {
      this.text += attribute(prefix ? `xmlns:${prefix}` : 'xmlns', uri);
    }
    attributes.sort((a, b) => compare(a.uri, b.uri) || compare(a.local, b.local));
    this.text += `${attributes.map(({ name, value }) => attribute(name, value)).join('')}>`;
  }

  close(tag: SaxesTagNS): void {
    this.#scopes.pop();
    this.text += `</${tag.name}>`;
  }

  addText(text: string): void {
    this.text += text.replace(/[&<>\r]/g, (character) => ESCAPES[character]);
  }

  addMarkup(markup: string): void {
    this.text += markup;
  }
}
