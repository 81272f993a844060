import { MoraineError } from '@moraine/rdf';
import { type Element, type GraphChange, isEdge, kindOf, labelsOf } from '../model/elements.ts';
import { checkDeclaredType, notUnique, valueInScope } from '../model/schema.ts';
import { describeElement } from '../model/validation.ts';
import { compareValues, type PropertyValue } from '../model/values.ts';
import type { KeySink } from './keyspace.ts';
import {
  encodeHeader,
  encodeRecord,
  HEADER_KEY,
  type Header,
  indexKey,
  indexRange,
  labelPrefix,
  recordKey,
  type StoredIndex,
  Tally,
} from './layout.ts';
import type { StoredSource } from './stored-source.ts';

export function idExists(element: Element): MoraineError {
  return new MoraineError('ID_EXISTS', `${describeElement(element)} exists already`);
}

/** Turns changes of elements into changes of keys. Every write goes through it, so records, indexes and tallies agree. */
export class Editor {
  /** What the checks see. Whether that includes the edits depends on the sink. */
  readonly source: StoredSource;
  readonly #sink: KeySink;
  readonly #onChange: ((change: GraphChange) => void) | undefined;
  readonly #tallies = new Map<string, number>();
  #header: Header;
  #headerIsDue: boolean;

  constructor(source: StoredSource, sink: KeySink, onChange?: (change: GraphChange) => void) {
    this.source = source;
    this.#sink = sink;
    this.#onChange = onChange;
    this.#header = source.header;
    this.#headerIsDue = source.keyspace.get(HEADER_KEY) === undefined;
  }

  get header(): Header {
    return this.#header;
  }

  setHeader(header: Header): void {
    this.#header = header;
    this.#headerIsDue = false;
    this.#sink.set(HEADER_KEY, encodeHeader(header));
  }

  /** Throws unless the element keeps to the declared types, and to the unique indexes as the source has them. */
  checkConstraints(element: Element): void {
    for (const declaration of this.#header.types) checkDeclaredType(element, declaration);
    for (const index of this.#header.indexes) {
      const value = index.unique ? valueInScope(element, index) : undefined;
      if (value === undefined) continue;
      for (const others of this.source.indexed(index.on, [indexRange(index, { low: value, high: value })])) {
        const rival = others.find(
          (other) => other.id !== element.id && compareValues(valueInScope(other, index) as PropertyValue, value) === 0,
        );
        if (rival) throw notUnique(index, element, rival.id);
      }
    }
  }

  /** `old` is the element of that id, if there is one. */
  put(element: Element, old?: Element): void {
    if (old) this.#apply(old, -1);
    this.#apply(element, 1);
    this.#onChange?.({ action: 'put', kind: kindOf(element), element } as GraphChange);
  }

  delete(element: Element): void {
    this.#apply(element, -1);
    this.#onChange?.({ action: 'delete', kind: kindOf(element), element } as GraphChange);
  }

  addToIndex(index: StoredIndex, element: Element, sign: 1 | -1): void {
    const key = indexKey(index, element);
    if (key === undefined) return;
    this.#sink.set(key, sign > 0 ? '' : undefined);
    this.#count(Tally.index(index), sign);
  }

  /** Hands the tallies to the sink. Call it only once, unless the source sees what the sink takes. */
  settle(): void {
    if (this.#headerIsDue && this.#tallies.size > 0) this.setHeader(this.#header);
    for (const [key, change] of this.#tallies) {
      if (change === 0) continue;
      const count = this.source.tally(key) + change;
      this.#sink.set(key, count === 0 ? undefined : String(count));
    }
    this.#tallies.clear();
  }

  #apply(element: Element, sign: 1 | -1): void {
    const kind = kindOf(element);
    this.#sink.set(recordKey(kind, element.id), sign > 0 ? encodeRecord(element) : undefined);
    const mark = sign > 0 ? '' : undefined;
    if (isEdge(element)) this.#sink.setLinks(element, mark);
    else for (const label of element.labels) this.#sink.set(labelPrefix(kind, label) + element.id, mark);
    for (const index of this.#header.indexes) this.addToIndex(index, element, sign);
    if (kind === 'edge') this.#count(Tally.edgeChanges, 1);
    this.#count(Tally.all(kind), sign);
    for (const label of labelsOf(element)) this.#count(Tally.label(kind, label), sign);
    for (const name of Object.keys(element.properties)) this.#count(Tally.property(kind, name), sign);
  }

  #count(key: string, change: number): void {
    this.#tallies.set(key, (this.#tallies.get(key) ?? 0) + change);
  }
}
