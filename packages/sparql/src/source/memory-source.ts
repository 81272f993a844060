import { RowIndex } from '../rows/row-index.ts';
import { NO_SLOT, RowTable } from '../rows/row-table.ts';
import { BATCH_ROWS, pick, Rows } from '../rows/rows.ts';
import { DEFAULT_GRAPH, MATCH_WIDTH, QUAD_WIDTH, type QuadSource, Shape } from './quad-source.ts';

function positionsIn(shape: number): Int32Array {
  return Int32Array.from([0, 1, 2, 3].filter((position) => shape & (1 << position)));
}

/** A set of quads in memory. It makes an index for each shape when that is first asked for. */
export class MemorySource implements QuadSource {
  readonly quads = new RowTable(QUAD_WIDTH);
  readonly #indexes = new Map<number, RowIndex>();
  /** A named graph's weight is its number of quads. */
  readonly #graphs = new RowTable(1);

  has(cells: Int32Array, base: number): boolean {
    return this.quads.find(cells, base) !== NO_SLOT;
  }

  /** Adds a quad that is absent, for weight 1, or removes one that is present, for -1. */
  change(cells: Int32Array, base: number, weight: number): void {
    for (const index of this.#indexes.values()) index.add(cells, base, weight);
    if (cells[base + 3] !== DEFAULT_GRAPH) this.#graphs.add(cells, base + 3, weight);
    this.quads.add(cells, base, weight);
  }

  *match(shape: number, probes: Rows): Generator<Rows> {
    const positions = positionsIn(shape);
    const index = this.#indexFor(shape & ~Shape.ANY_NAMED);
    const wantsDefault = (shape & (Shape.GRAPH | Shape.ANY_NAMED)) === 0;
    const key = new Int32Array(positions.length);
    const output = new Rows(MATCH_WIDTH);
    for (let probe = 0; probe < probes.length; probe++) {
      const count = index.match(pick(probes.cells, probe * QUAD_WIDTH, positions, key));
      // Whoever takes a chunk may use the index before this goes on.
      const slots = output.length + count >= BATCH_ROWS ? index.matches.slice(0, count) : index.matches;
      for (let i = 0; i < count; i++) {
        const base = slots[i] * QUAD_WIDTH;
        if ((index.rows.cells[base + 3] === DEFAULT_GRAPH) !== wantsDefault) continue;
        const at = output.append(1);
        for (let position = 0; position < QUAD_WIDTH; position++)
          output.cells[at + position] = index.rows.cells[base + position];
        output.cells[at + 4] = probe;
        if (output.length >= BATCH_ROWS) yield* output.flush();
      }
    }
    yield output;
  }

  estimate(shape: number, probe: Int32Array): number {
    const positions = positionsIn(shape);
    return this.#indexFor(shape & ~Shape.ANY_NAMED).match(pick(probe, 0, positions, new Int32Array(positions.length)));
  }

  namedGraphs(): number[] {
    const { cells, length } = this.#graphs.copyTo(new Rows(1));
    return [...cells.subarray(0, length)];
  }

  hasGraph(graph: number): boolean {
    return this.#graphs.find(Int32Array.of(graph), 0) !== NO_SLOT;
  }

  #indexFor(shape: number): RowIndex {
    let index = this.#indexes.get(shape);
    if (!index) {
      index = new RowIndex(QUAD_WIDTH, positionsIn(shape));
      const { cells, length } = this.quads.copyTo(new Rows(QUAD_WIDTH));
      for (let i = 0; i < length; i++) index.add(cells, i * QUAD_WIDTH, 1);
      this.#indexes.set(shape, index);
    }
    return index;
  }
}
