import { BatchBuilder, type QuadBatch } from '@moraine/rdf/internal';
import { Average, type TextRow, textOfValue, type Value, valueFromText } from '@moraine/sparql';
import type { BaselineMode } from '../rspql/parse-rspql.ts';

export const BASELINE_NAMESPACE = 'https://janus.rs/baseline#';
const ANCHOR_VARIABLES = ['sensor', 'subject', 'entity', 's'];

interface Tally {
  readonly anchor: string;
  readonly predicate: string;
  mean?: Average;
  latest?: string;
}

/** Turns the rows that a historical block gives, window by window, into static triples about their anchors. */
export class Baseline {
  readonly #mode: BaselineMode;
  readonly #variables: readonly string[];
  readonly #tallies = new Map<string, Tally>();
  readonly #lastTriples = new BatchBuilder();

  constructor(mode: BaselineMode, variables: readonly string[]) {
    this.#mode = mode;
    this.#variables = variables;
  }

  /** All rows of one window. For LAST, only the last window is given. */
  addWindow(rows: readonly TextRow[]): void {
    const builder = this.#lastTriples;
    this.#forEachValue(rows, (anchor, predicate, text) => {
      if (this.#mode === 'last')
        return builder.addIds(builder.intern(anchor), builder.intern(predicate), builder.intern(text));
      const value = valueFromText(text);
      if (value.kind !== 'numeric') return;
      const tally = this.#tallyOf(anchor, predicate);
      tally.mean ??= new Average();
      tally.mean.update(value, 1);
    });
  }

  /** The rows that a window has and the one before had not, in the order in which they came. */
  addNewRows(rows: readonly TextRow[]): void {
    if (this.#mode === 'last') return;
    this.#forEachValue(rows, (anchor, predicate, text) => {
      this.#tallyOf(anchor, predicate).latest = text;
    });
  }

  triples(): QuadBatch {
    const builder = this.#lastTriples;
    for (const { anchor, predicate, mean, latest } of this.#tallies.values()) {
      const result: Value | undefined = mean?.result();
      builder.addIds(
        builder.intern(anchor),
        builder.intern(predicate),
        builder.intern(result ? textOfValue(result) : (latest as string)),
      );
    }
    return builder.toQuadBatch();
  }

  #tallyOf(anchor: string, predicate: string): Tally {
    const tally = this.#tallies.get(anchor + predicate) ?? { anchor, predicate };
    this.#tallies.set(anchor + predicate, tally);
    return tally;
  }

  #forEachValue(rows: readonly TextRow[], use: (anchor: string, predicate: string, text: string) => void): void {
    const preferred = ANCHOR_VARIABLES.map((name) => this.#variables.indexOf(name));
    const predicates = this.#variables.map((name) => `<${BASELINE_NAMESPACE}${name}>`);
    for (const row of rows) {
      const anchor =
        preferred.find((column) => row[column] && row[column][0] !== '"') ?? row.findIndex((text) => text[0] === '<');
      for (let column = 0; anchor >= 0 && column < row.length; column++) {
        if (column !== anchor && row[column] !== '') use(row[anchor], predicates[column], row[column]);
      }
    }
  }
}
