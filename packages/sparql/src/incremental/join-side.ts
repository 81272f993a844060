import { RowIndex } from '../rows/row-index.ts';
import { pick, positionsOf } from '../rows/rows.ts';

/** What a two-input operator keeps of one input: its rows, indexed by the variables that both inputs have. */
export class JoinSide {
  readonly index: RowIndex;
  readonly #keyPositions: Int32Array;
  readonly #key: Int32Array;
  readonly #outputPositions: Int32Array;

  constructor(own: readonly string[], shared: readonly string[], output: readonly string[]) {
    this.#keyPositions = positionsOf(shared, own);
    this.#key = new Int32Array(shared.length);
    this.#outputPositions = positionsOf(output, own);
    this.index = new RowIndex(own.length, this.#keyPositions);
  }

  /** Finds the partners of one of this side's rows; their slots are then in `other.index.matches`. */
  findPartners(cells: Int32Array, base: number, other: JoinSide): number {
    return other.index.match(pick(cells, base, this.#keyPositions, this.#key));
  }

  /** Writes one of this side's rows into an output row. */
  write(cells: Int32Array, base: number, output: Int32Array, at: number): void {
    pick(cells, base, this.#outputPositions, output, at);
  }

  /** Fills the unbound cells of an output row from a stored row of this side. */
  complete(slot: number, output: Int32Array, at: number): void {
    const { cells, width } = this.index.rows;
    const positions = this.#outputPositions;
    for (let i = 0; i < positions.length; i++) {
      if (positions[i] >= 0 && output[at + i] === 0) output[at + i] = cells[slot * width + positions[i]];
    }
  }
}

export function joinSides(
  left: readonly string[],
  right: readonly string[],
  output: readonly string[],
): [JoinSide, JoinSide] {
  const shared = left.filter((column) => right.includes(column));
  return [new JoinSide(left, shared, output), new JoinSide(right, shared, output)];
}
