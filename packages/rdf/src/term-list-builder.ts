import type * as RDF from '@rdfjs/types';
import { ByteArena, equalBytes, hashBytes } from './byte-arena.ts';
import { BYTE_CLASSES, GREATER_THAN, IN_IRI, IN_STRING, LESS_THAN, QUOTE } from './plain-terms.ts';
import { grown, rehashed } from './tables.ts';
import { TermList } from './term-list.ts';
import { toNTriples } from './term-text.ts';
import { XSD_STRING } from './terms.ts';

const LINE_FEED = 0x0a;
const DECLINED = -1;

/** Gives local ids to terms. A term that comes by two of its methods may get two, which wastes space and does no harm. */
export class TermListBuilder {
  /** Of all the terms' texts. */
  byteLength = 0;
  readonly #arena = new ByteArena(256);
  #ends = new Int32Array(16);
  #count = 1;
  readonly #texts = [''];
  /** Pairs of hash and id, probed in a line. */
  #table = new Int32Array(16);
  #tableSize = 0;
  /** Per datatype, where its IRI was first written after a literal. */
  #suffixes: Map<string, readonly [start: number, end: number]> | undefined;

  addText(text: string): number {
    if (this.#texts.length === this.#count) this.#texts.push(text);
    return this.#keep(this.#arena.writeText(this.byteLength + 1, text));
  }

  /** Takes a term's text in UTF-8. */
  addBytes(source: DataView, start: number, end: number): number {
    return this.#keep(this.#arena.writeBytes(this.byteLength + 1, source, start, end));
  }

  internBytes(source: DataView, start: number, end: number): number {
    return this.#keepIfNew(this.#arena.writeBytes(this.byteLength + 1, source, start, end));
  }

  /** Throws `INVALID_TERM` for a term that N-Triples cannot write. */
  internTerm(term: RDF.Term): number {
    let end = DECLINED;
    if (typeof term?.value === 'string') {
      if (term.termType === 'NamedNode') end = this.#writePlain(LESS_THAN, term.value, IN_IRI, GREATER_THAN);
      else if (term.termType === 'Literal' && !term.language && !term.direction) end = this.#writeLiteral(term);
    }
    return end === DECLINED ? this.#internChecked(term) : this.#keepIfNew(end);
  }

  toList(): TermList {
    const bytes = Buffer.from(this.#arena.bytes.subarray(0, this.byteLength));
    return new TermList(bytes, this.#ends.slice(0, this.#count), this.#texts.slice());
  }

  clear(): this {
    // So that a small batch does not pay for the table of a large one before it.
    if (64 * this.#tableSize < this.#table.length) this.#table = new Int32Array(16);
    else this.#table.fill(0);
    this.#tableSize = 0;
    this.byteLength = 0;
    this.#count = 1;
    this.#texts.length = 1;
    this.#suffixes = undefined;
    return this;
  }

  /** Writes ASCII that needs no escape between two delimiters. */
  #writePlain(opening: number, value: string, byteClass: number, closing: number): number {
    const start = this.byteLength + 2;
    const { length } = value;
    this.#arena.reserve(start + length + 1);
    const { bytes } = this.#arena;
    for (let i = 0; i < length; i++) {
      const code = value.charCodeAt(i);
      if (code >= 0x80 || (BYTE_CLASSES[code] & byteClass) === 0) return DECLINED;
      bytes[start + i] = code;
    }
    bytes[start - 1] = opening;
    bytes[start + length] = closing;
    return start + length + 1;
  }

  #writeLiteral({ value, datatype }: RDF.Literal): number {
    const type = datatype?.value ?? XSD_STRING;
    const end = this.#writePlain(QUOTE, value, IN_STRING, QUOTE);
    if (end === DECLINED || type === XSD_STRING) return end;
    const suffix = this.#suffixes?.get(type);
    return suffix ? this.#arena.writeBytes(end, this.#arena.view, suffix[0], suffix[1]) : DECLINED;
  }

  #internChecked(term: RDF.Term): number {
    const id = this.#keepIfNew(this.#arena.writeText(this.byteLength + 1, toNTriples(term)));
    const type = term.termType === 'Literal' && !term.language ? term.datatype?.value : undefined;
    if (typeof type === 'string' && type !== XSD_STRING && !this.#suffixes?.has(type)) {
      const end = this.#ends[id];
      this.#suffixes ??= new Map();
      this.#suffixes.set(type, [this.#arena.bytes.lastIndexOf(QUOTE, end - 1) + 1, end]);
    }
    return id;
  }

  /** Makes a term of what was written after the last one, up to `end`. */
  #keep(end: number): number {
    const id = this.#count++;
    if (id === this.#ends.length) this.#ends = grown(this.#ends, 4 * id);
    this.#arena.bytes[this.byteLength] = LINE_FEED;
    this.#ends[id] = end;
    this.byteLength = end;
    return id;
  }

  #keepIfNew(end: number): number {
    const { view } = this.#arena;
    const start = this.byteLength + 1;
    const hash = hashBytes(view, start, end);
    const table = this.#table;
    const ends = this.#ends;
    const mask = table.length - 1;
    let at = (hash << 1) & mask;
    for (let id = table[at + 1]; id !== 0; at = (at + 2) & mask, id = table[at + 1]) {
      const own = table[at] === hash ? ends[id - 1] + 1 : DECLINED;
      if (own !== DECLINED && ends[id] - own === end - start && equalBytes(view, own, view, start, end - start))
        return id;
    }
    const id = this.#keep(end);
    table[at] = hash;
    table[at + 1] = id;
    if (4 * ++this.#tableSize > table.length) this.#table = rehashed(table, 4 * table.length);
    return id;
  }
}
