import { ByteArena, equalBytes, hashBytes } from './byte-arena.ts';
import { MoraineError } from './errors.ts';
import { grown, putPair, rehashed } from './tables.ts';
import type { TermList } from './term-list.ts';
import { termFromText } from './term-text.ts';
import type { Term } from './terms.ts';

/** The id of no term: an unbound variable. */
export const UNBOUND = 0;

const MAX_TERMS = 16_000_000;
const MAX_BYTES = 2 ** 31;
const FIRST_SWEEP_AT = 16_384;
const FIRST_SWEEP_AT_BYTES = 2 ** 24;
/** A term's hash, id and length stand before its text. */
const HEADER_BYTES = 12;

/** Whatever keeps ids between sweeps. It sets `inUse[id] = 1` for each. */
export interface TermHolder {
  markTerms(inUse: Uint8Array): void;
}

/**
 * Small integer ids for term texts. Ids are reclaimed by mark and sweep, not by counting references,
 * so that copying an id costs nothing. A sweep is due when the size has doubled, which keeps its cost per term constant.
 * Free ids are given out in rising order, so terms that come together lie together in tables by id.
 */
export class TermDictionary {
  /** Pairs of hash and id, probed in a line. A Map spent most of its time on growing again after each sweep. */
  #table = new Int32Array(32);
  #size = 0;
  readonly #arena = new ByteArena(256);
  #arenaEnd = 0;
  /** Per id, where its text is in the arena; 0 for a free one. */
  #starts = new Int32Array(16);
  /** Per id, its place in the two lists below, or 0. Most terms are never asked for, and cost the collector nothing. */
  #notes = new Int32Array(16);
  readonly #texts: (string | undefined)[] = [undefined];
  readonly #derived: unknown[] = [undefined];
  readonly #freeNotes: number[] = [];
  /** No id below it is free. */
  #nextId = 1;
  #sweepAt = FIRST_SWEEP_AT;
  #sweepAtBytes = FIRST_SWEEP_AT_BYTES;

  get size(): number {
    return this.#size;
  }

  get sweepIsDue(): boolean {
    return this.#size >= this.#sweepAt || this.#arenaEnd >= this.#sweepAtBytes;
  }

  intern(text: string): number {
    const start = this.#arenaEnd + HEADER_BYTES;
    const end = this.#arena.writeText(start, text);
    const hash = hashBytes(this.#arena.view, start, end);
    const at = this.#placeOf(this.#arena.view, start, end, hash);
    const id = this.#table[at + 1] || this.#add(end, hash, at);
    this.#texts[this.#noteFor(id)] ??= text;
    return id;
  }

  /** The id for each of a list's local ids. */
  internAll({ view, ends }: TermList): Int32Array {
    const ids = hashesOf(view, ends);
    // Stored, or the reads would be optimised away.
    ids[0] = touchPlaces(this.#table, ids);
    for (let local = 1; local < ends.length; local++) {
      const start = ends[local - 1] + 1;
      const end = ends[local];
      const hash = ids[local];
      const at = this.#placeOf(view, start, end, hash);
      ids[local] =
        this.#table[at + 1] ||
        this.#add(this.#arena.writeBytes(this.#arenaEnd + HEADER_BYTES, view, start, end), hash, at);
    }
    ids[0] = UNBOUND;
    return ids;
  }

  find(text: string): number | undefined {
    const start = this.#arenaEnd;
    const end = this.#arena.writeText(start, text);
    const { view } = this.#arena;
    return this.#table[this.#placeOf(view, start, end, hashBytes(view, start, end)) + 1] || undefined;
  }

  text(id: number): string {
    return this.#texts[this.#notes[id]] ?? this.#decode(id);
  }

  /** What the evaluator has derived from a term. A sweep forgets it together with the id. */
  derived(id: number): unknown {
    return this.#derived[this.#notes[id]];
  }

  setDerived(id: number, value: unknown): void {
    this.#derived[this.#noteFor(id)] = value;
  }

  term(id: number): Term {
    return termFromText(this.text(id));
  }

  /** Allows for a list's terms more before the next sweep. */
  postponeSweep({ length, bytes }: TermList): void {
    this.#sweepAt = Math.min(this.#sweepAt + length, (this.#sweepAt + MAX_TERMS) / 2);
    this.#sweepAtBytes = Math.min(
      this.#sweepAtBytes + bytes.length + HEADER_BYTES * length,
      (this.#sweepAtBytes + MAX_BYTES) / 2,
    );
  }

  /** Frees every id that none of `holders` marks. */
  sweep(holders: Iterable<TermHolder>): void {
    const inUse = new Uint8Array(this.#starts.length);
    for (const holder of holders) holder.markTerms(inUse);
    this.#compact(inUse);
    this.#nextId = 1;
    const doubled = (live: number, most: number): number => Math.min(2 * live, (live + most) / 2);
    this.#sweepAt = Math.max(FIRST_SWEEP_AT, doubled(this.#size, MAX_TERMS));
    this.#sweepAtBytes = Math.max(FIRST_SWEEP_AT_BYTES, doubled(this.#arenaEnd, MAX_BYTES));
    if (this.#arena.bytes.length > 2 * this.#sweepAtBytes) this.#arena.resize(Math.ceil(this.#sweepAtBytes));
  }

  /** Forgets the terms that are not in use, moves each run of the others up to the one before it, and files them anew. */
  #compact(inUse: Uint8Array): void {
    const { bytes, view } = this.#arena;
    const starts = this.#starts;
    const end = this.#arenaEnd;
    const table = this.#table.fill(0);
    let freed = 0;
    let runStart = 0;
    for (let at = 0; at < end; ) {
      const id = view.getInt32(at + 4, true);
      const next = at + HEADER_BYTES + view.getInt32(at + 8, true);
      if (inUse[id] === 0) {
        if (freed > 0 && runStart < at) bytes.copyWithin(runStart - freed, runStart, at);
        freed += next - at;
        runStart = next;
        starts[id] = 0;
        if (this.#notes[id] !== 0) this.#dropNote(id);
        this.#size--;
      } else {
        starts[id] -= freed;
        putPair(table, view.getInt32(at, true), id);
      }
      at = next;
    }
    bytes.copyWithin(runStart - freed, runStart, end);
    this.#arenaEnd = end - freed;
  }

  #decode(id: number): string {
    const start = this.#starts[id];
    if (!start) return '';
    const { bytes, view } = this.#arena;
    const text = bytes.toString(undefined, start, start + view.getInt32(start - 4, true));
    this.#texts[this.#noteFor(id)] = text;
    return text;
  }

  #noteFor(id: number): number {
    if (this.#notes[id] === 0) {
      if (this.#freeNotes.length === 0) this.#derived.push(undefined);
      this.#notes[id] = this.#freeNotes.pop() ?? this.#texts.push(undefined) - 1;
    }
    return this.#notes[id];
  }

  #dropNote(id: number): void {
    const note = this.#notes[id];
    this.#texts[note] = undefined;
    this.#derived[note] = undefined;
    this.#freeNotes.push(note);
    this.#notes[id] = 0;
  }

  /** Where the text's pair is, or where it would go. */
  #placeOf(source: DataView, start: number, end: number, hash: number): number {
    const table = this.#table;
    const mask = table.length - 1;
    const { view } = this.#arena;
    let at = (hash << 1) & mask;
    for (; table[at + 1] !== UNBOUND; at = (at + 2) & mask) {
      if (table[at] !== hash) continue;
      const own = this.#starts[table[at + 1]];
      if (view.getInt32(own - 4, true) === end - start && equalBytes(view, own, source, start, end - start)) break;
    }
    return at;
  }

  /** Makes a term of the text that was written after the last one and room for a header, up to `end`. */
  #add(end: number, hash: number, at: number): number {
    if (this.#size >= MAX_TERMS) {
      throw new MoraineError('LIMIT_EXCEEDED', `windows and static data hold more than ${MAX_TERMS} distinct terms`);
    }
    const id = this.#freeId();
    const start = this.#arenaEnd + HEADER_BYTES;
    const { view } = this.#arena;
    view.setInt32(start - 12, hash, true);
    view.setInt32(start - 8, id, true);
    view.setInt32(start - 4, end - start, true);
    this.#starts[id] = start;
    this.#arenaEnd = end;
    this.#table[at] = hash;
    this.#table[at + 1] = id;
    if (4 * ++this.#size > this.#table.length) this.#table = rehashed(this.#table, 2 * this.#table.length);
    return id;
  }

  #freeId(): number {
    const starts = this.#starts;
    let id = this.#nextId;
    while (id < starts.length && starts[id] !== 0) id++;
    this.#nextId = id + 1;
    if (id === starts.length) {
      this.#starts = grown(starts, 2 * id);
      this.#notes = grown(this.#notes, 2 * id);
    }
    return id;
  }
}

/** Brings the hashes' places into the cache. In this loop the processor waits for many at once; in a look-up, for one. */
function touchPlaces(table: Int32Array, hashes: Int32Array): number {
  let any = 0;
  for (let i = 0, mask = table.length - 1; i < hashes.length; i++) any |= table[(hashes[i] << 1) & mask];
  return any;
}

function hashesOf(view: DataView, ends: Int32Array): Int32Array {
  const hashes = new Int32Array(ends.length);
  for (let local = 1; local < ends.length; local++) hashes[local] = hashBytes(view, ends[local - 1] + 1, ends[local]);
  return hashes;
}
