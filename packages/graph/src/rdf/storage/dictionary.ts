import type { Batch } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';
import { type Value, valueFromText } from '@moraine/sparql';
import type { RdfFamilies } from './families.ts';
import { RecentMap } from './recent-map.ts';
import { decodeId, encodeId, FIRST_INLINE_ID, keyOfText } from './term-ids.ts';

const MIB = 2 ** 20;
const VALUE_BYTES = 100;

/** No term has id 0, so its entry holds the next id to give out. */
export const NEXT_ID_KEY = encodeId(0);

export function checkRoomFor(nextId: number): void {
  if (nextId > FIRST_INLINE_ID)
    throw new MoraineError('LIMIT_EXCEEDED', `a store holds at most ${FIRST_INLINE_ID - 1} distinct terms`);
}

/** The stored terms. An entry is never changed or removed, so it needs no snapshot, and its cache is never stale. */
export class Dictionary {
  readonly #families: RdfFamilies;
  readonly #ids = new RecentMap<string, number>(16 * MIB);
  readonly #texts = new RecentMap<number, string>(64 * MIB);
  readonly #values = new RecentMap<number, Value>(48 * MIB);

  constructor(families: RdfFamilies) {
    this.#families = families;
  }

  get nextId(): number {
    return decodeId(this.#families.terms.getSync(NEXT_ID_KEY)) || 1;
  }

  /** 0 for a term that is not stored. */
  idOf(text: string): number {
    const id = this.#ids.get(text);
    if (id !== undefined) return id;
    const stored = decodeId(this.#families.ids.getSync(keyOfText(text)));
    return stored && this.#ids.set(text, stored, text.length);
  }

  textOf(id: number): string {
    return this.#texts.get(id) ?? this.#remember(id, this.#families.terms.getSync(encodeId(id)));
  }

  valueOf(id: number): Value {
    const value = this.#values.get(id);
    if (value) return value;
    const text = this.textOf(id);
    return this.#values.set(id, valueFromText(text), VALUE_BYTES + text.length);
  }

  isCached(id: number): boolean {
    return this.#texts.get(id) !== undefined;
  }

  /** Reads terms into the cache with one lookup. */
  fetch(ids: readonly number[]): void {
    const texts = this.#families.terms.getManySync(ids.map(encodeId));
    for (let i = 0; i < ids.length; i++) this.#remember(ids[i], texts[i]);
  }

  /** Adds an entry to a batch that also moves `nextId` past it. */
  put(batch: Batch, id: number, text: string): void {
    const key = encodeId(id);
    batch.put(this.#families.terms, key, text).put(this.#families.ids, keyOfText(text), key);
  }

  #remember(id: number, text: string | undefined): string {
    if (text === undefined)
      throw new MoraineError('CORRUPTION', `the RDF store names term ${id}, which its dictionary lacks`);
    return this.#texts.set(id, text, text.length);
  }
}
