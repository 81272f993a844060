import { Rows } from '../rows/rows.ts';
import { MATCH_WIDTH, oneProbe, QUAD_WIDTH, type QuadSource, Shape } from './quad-source.ts';

const SAMPLED_QUADS = 512;
const SAMPLED_PROBES = 16;
const MOST_REMEMBERED = 10_000;

/** What the planner has learnt about a source by sampling it. Its owner keeps one until the data has changed much. */
export class Statistics {
  readonly #known: Map<string, number>;
  readonly #view: string;

  constructor(known = new Map<string, number>(), view = '') {
    this.#known = known;
    this.#view = view;
  }

  /** The statistics of a view of the source, which has other sizes. */
  within(view: string): Statistics {
    return new Statistics(this.#known, view);
  }

  /** How many quads match the constants in `shape`. */
  size(source: QuadSource, shape: number, probe: Int32Array): number {
    return this.#remembered(`${this.#view} ${shape} ${probe.join()}`, () => source.estimate(shape, probe));
  }

  /** How many of those are left, on average, for given values in the `joined` positions. */
  fanOut(source: QuadSource, shape: number, probe: Int32Array, joined: number): number {
    return this.#remembered(`${this.#view} ${shape} ${probe.join()} ${joined}`, () => {
      const sample = new Rows(QUAD_WIDTH);
      for (const { cells, length } of source.match(shape, oneProbe(probe))) {
        for (let i = 0; i < length; i++) sample.appendCopy(cells, i * MATCH_WIDTH, 1);
        if (sample.length >= SAMPLED_QUADS) break;
      }
      const joinedShape = joined & Shape.GRAPH ? (shape & Shape.TRIPLE) | joined : shape | joined;
      const count = Math.min(SAMPLED_PROBES, sample.length);
      // A sample of quads favours values that have many. The harmonic mean undoes that.
      let inverseSum = 0;
      for (let i = 0; i < count; i++) {
        const at = Math.floor((i * sample.length) / count) * QUAD_WIDTH;
        const quad = sample.cells.slice(at, at + QUAD_WIDTH);
        inverseSum += 1 / Math.max(1, source.estimate(joinedShape, quad));
      }
      return count === 0 ? 0 : count / inverseSum;
    });
  }

  #remembered(key: string, compute: () => number): number {
    let value = this.#known.get(key);
    if (value === undefined) {
      if (this.#known.size >= MOST_REMEMBERED) this.#known.clear();
      value = compute();
      this.#known.set(key, value);
    }
    return value;
  }
}
