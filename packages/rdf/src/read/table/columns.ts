import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import type { ReadOptions } from '../options.ts';

const DEFAULT_VOCAB = 'urn:moraine:';
/** What RFC 3987 does not allow in a path, query or fragment. */
const NEEDS_ENCODING = /[\p{Cc}\p{Co}\p{Noncharacter_Code_Point} "#%<>[\\\]^`{|}\ufff0-\ufffd]/gu;

/** The columns of a table, or the keys of a JSON object. */
export interface Columns {
  readonly names: readonly string[];
  /** Term texts. */
  readonly predicates: readonly string[];
  /** The predicates as they enter a row's name: the same for every letter case of the header. */
  readonly keys: readonly string[];
  /** The columns' indexes, sorted by key. */
  readonly keyOrder: readonly number[];
}

export function cleanName(name: string): string {
  return name.trim().normalize();
}

/** The column of this name, or else the only one that differs from it in letter case; or -1. */
export function findColumn(names: readonly string[], name: string): number {
  if (names.includes(name)) return names.indexOf(name);
  const folded = names.map((other) => other.toLowerCase());
  const index = folded.indexOf(name.toLowerCase());
  return index === folded.lastIndexOf(name.toLowerCase()) ? index : -1;
}

/** Turns names of columns into predicates. */
export class Vocabulary {
  readonly #vocab: string;
  readonly #wanted: Set<string>;
  readonly #wantedByKey = new Map<string, string>();

  constructor({ vocab = DEFAULT_VOCAB, predicates = [] }: ReadOptions) {
    this.#vocab = vocab;
    this.#wanted = new Set(predicates);
    for (const iri of this.#wanted) if (iri.startsWith(vocab)) this.#wantedByKey.set(iri.toLowerCase(), iri);
  }

  columns(written: readonly string[]): Columns {
    const names = written.map((name, index) => cleanName(name) || `column${index + 1}`);
    const iris = names.map((name) => this.#vocab + name.replace(NEEDS_ENCODING, encodeURIComponent));
    const keys = iris.map((iri) => iri.toLowerCase());
    const taken = new Set<string>();
    for (const [index, iri] of iris.entries()) {
      if (taken.has(iri)) {
        throw new MoraineError('MALFORMED_INPUT', `the name ${excerpt(names[index])} is used twice; rename one`);
      }
      taken.add(iri);
    }
    const predicates = iris.map((iri, index) => {
      const wanted = this.#wantedByKey.get(keys[index]);
      if (wanted === undefined || this.#wanted.has(iri) || taken.has(wanted)) return `<${iri}>`;
      taken.add(wanted);
      return `<${wanted}>`;
    });
    const keyOrder = [...keys.keys()].sort((a, b) => compare(keys[a], keys[b]) || compare(iris[a], iris[b]));
    return { names, predicates, keys, keyOrder };
  }
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
