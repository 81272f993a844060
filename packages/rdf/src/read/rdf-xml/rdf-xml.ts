import { SaxesParser, type SaxesTagNS } from 'saxes';
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { RDF_NAMESPACE } from '../../terms.ts';
import { syntaxByName } from '../format.ts';
import { MAX_COLUMNS, MAX_NESTING, MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';
import { malformed } from '../rdf/document-terms.ts';
import type { Parser, Reading } from '../reading.ts';
import { readElement } from './element.ts';
import { Entities } from './entities.ts';
import { type Content, expectBlank, Grammar } from './grammar.ts';

/** Entities may give this many characters for each byte read, and save up no more than the longest record. */
const EXPANSION_PER_BYTE = 20;
const MAX_NAMESPACE_LENGTH = 4096;

/** RDF/XML: saxes reads the XML, and this hands its events to the grammar within the limits. */
export class RdfXmlParser implements Parser {
  readonly #reading: Reading;
  readonly #xml = new SaxesParser({ xmlns: true });
  readonly #open: Content[];
  /** What follows the last `<`. saxes is given whole texts, so that its faults do not depend on where chunks end. */
  #rest = '';
  #hasBegun = false;
  #depth = 0;
  #attributeCount = 0;
  #heldBytes = 0;
  #expansionBudget = MAX_RECORD_BYTES;

  constructor(reading: Reading, baseIRI: string | undefined) {
    this.#reading = reading;
    const grammar = new Grammar(reading);
    this.#open = [{ scope: { base: baseIRI, language: '' }, child: (element) => grammar.root(element) }];
    const xml = this.#xml;
    const onText = (text: string): void => (this.#content.text ?? expectBlank)(text);
    xml.on('doctype', (doctype) => this.#declare(doctype));
    xml.on('attribute', ({ name, value }) => this.#checkAttribute(name, value));
    xml.on('opentag', (tag) => this.#openTag(tag));
    xml.on('closetag', (tag) => this.#closeTag(tag));
    xml.on('text', onText);
    xml.on('cdata', onText);
    xml.on('comment', (text) => this.#content.literal?.addMarkup(`<!--${text}-->`));
    xml.on('processinginstruction', ({ target, body }) =>
      this.#content.literal?.addMarkup(`<?${target}${body && ` ${body}`}?>`),
    );
  }

  push(chunk: Buffer): void {
    this.#expansionBudget = Math.min(MAX_RECORD_BYTES, this.#expansionBudget + EXPANSION_PER_BYTE * chunk.length);
    this.#placingFaults(() => {
      this.#checkHeld();
      this.#heldBytes += chunk.length;
      const text = this.#hasBegun ? chunk.toString() : this.#afterBlankLines(chunk.toString());
      const cut = text.lastIndexOf('<') + 1;
      if (cut > 0) this.#xml.write(this.#rest + text.slice(0, cut));
      this.#rest = cut > 0 ? text.slice(cut) : this.#rest + text;
    });
  }

  end(): void {
    this.#placingFaults(() => this.#xml.write(this.#rest));
    if (this.#depth > 0) {
      throw this.#reading.error('MALFORMED_INPUT', 'the file ends before its elements are closed', this.#xml.line);
    }
    this.#placingFaults(() => this.#xml.close());
  }

  get #content(): Content {
    return this.#open[this.#open.length - 1];
  }

  /** XML allows nothing before its declaration, but templates and editors leave empty lines there. */
  #afterBlankLines(text: string): string {
    const start = text.search(/[^ \t\r\n]|$/);
    this.#xml.line += text.slice(0, start).split('\n').length - 1;
    this.#hasBegun = start < text.length;
    return text.slice(start);
  }

  #placingFaults(parse: () => void): void {
    try {
      parse();
    } catch (cause) {
      const place = { file: this.#reading.file, line: this.#xml.line };
      if (cause instanceof MoraineError) throw new MoraineError(cause.code, cause.reason, place);
      const reason = (cause as Error).message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 200);
      throw new MoraineError('MALFORMED_INPUT', `the XML is not well formed: ${reason}`, place, { cause });
    }
  }

  #checkHeld(): void {
    if (Math.max(this.#heldBytes, this.#content.literal?.text.length ?? 0) <= MAX_RECORD_BYTES) return;
    throw new MoraineError('LIMIT_EXCEEDED', `a tag or a literal is longer than ${RECORD_LIMIT}`);
  }

  #declare(doctype: string): void {
    const external = /^\s*[^\s[]+\s+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s+["']([^"']*)/.exec(doctype);
    if (external) this.#reading.warn('dtd', `the external DTD ${excerpt(external[1])} is not read`, this.#xml.line);
    const entities = new Entities(doctype, (length) => {
      this.#heldBytes += length;
      this.#expansionBudget -= length;
      if (this.#expansionBudget >= 0) return;
      throw new MoraineError('LIMIT_EXCEEDED', `entities expand to over ${EXPANSION_PER_BYTE} times the document`);
    });
    for (const name of entities.names()) {
      Object.defineProperty(this.#xml.ENTITIES, name, { get: () => entities.expand(name) });
    }
  }

  #openTag(tag: SaxesTagNS): void {
    this.#attributeCount = 0;
    if (++this.#depth > MAX_NESTING) {
      throw new MoraineError('LIMIT_EXCEEDED', `elements are nested over ${MAX_NESTING} deep`);
    }
    const { literal, child, scope } = this.#content;
    if (literal) {
      literal.open(tag);
      this.#checkHeld();
      return;
    }
    if (this.#depth === 1) this.#checkRoot(tag);
    if (!child) throw malformed(`${excerpt(tag.name)} is inside a property whose attributes already give its value`);
    this.#open.push(child(readElement(tag, scope)));
    this.#heldBytes = 0;
  }

  /** The grammar would find triples in much XML that never meant any. */
  #checkRoot(tag: SaxesTagNS): void {
    const { options, file } = this.#reading;
    if ((options.format ?? syntaxByName(file)) || Object.values(tag.ns).includes(RDF_NAMESPACE)) return;
    throw malformed(`this is not RDF/XML: its root ${excerpt(tag.name)} does not declare the RDF namespace`);
  }

  /** Namespaces and bases are copied into each name and IRI, so a long one multiplies the size of a tag. */
  #checkAttribute(name: string, value: string): void {
    if (++this.#attributeCount > MAX_COLUMNS) {
      throw new MoraineError('LIMIT_EXCEEDED', `an element has over ${MAX_COLUMNS} attributes`);
    }
    if (value.length > MAX_NAMESPACE_LENGTH && /^xml(?:ns|:base)/.test(name)) {
      throw new MoraineError('LIMIT_EXCEEDED', `${excerpt(name)} is longer than ${MAX_NAMESPACE_LENGTH} characters`);
    }
  }

  #closeTag(tag: SaxesTagNS): void {
    this.#depth--;
    const { literal, close } = this.#content;
    if (literal?.isInElement) {
      literal.close(tag);
      return;
    }
    close?.();
    this.#open.pop();
    this.#heldBytes = 0;
  }
}
