/** Steps that run a pattern on each batch, and then tell by a tag column which rows had a solution. */
import { Rows } from '../../rows/rows.ts';
import { PAUSE, perBatch, type Step } from '../step.ts';

/** What `markExistence` writes. Neither is 0, so that a marked row still agrees with itself. */
export const HAS_SOLUTION = 1;
const HAS_NONE = 2;

function tagged({ cells, length, width }: Rows, tag: number): Rows {
  const copy = new Rows(width);
  for (let i = 0; i < length; i++) {
    const at = copy.appendCopy(cells, i * width, 1);
    copy.cells[at + tag] = i;
  }
  return copy;
}

function noteMatches({ cells, length, width }: Rows, tag: number, matched: Uint8Array): void {
  for (let i = 0; i < length; i++) matched[cells[i * width + tag]] = 1;
}

export function optional(pattern: Step, tag: number): Step {
  return perBatch(function* (rows) {
    const matched = new Uint8Array(rows.length);
    for (const solutions of pattern([tagged(rows, tag)])) {
      noteMatches(solutions, tag, matched);
      yield solutions;
    }
    const unmatched = new Rows(rows.width);
    for (let i = 0; i < rows.length; i++) if (!matched[i]) unmatched.appendCopy(rows.cells, i * rows.width, 1);
    yield unmatched;
  });
}

/** Passes every row on, with the answer to EXISTS in `column`. */
export function markExistence(pattern: Step, column: number): Step {
  return perBatch(function* (rows) {
    const matched = new Uint8Array(rows.length);
    const output = tagged(rows, column);
    for (const solutions of pattern([output])) {
      noteMatches(solutions, column, matched);
      if (!matched.includes(0)) break;
      yield PAUSE;
    }
    for (let i = 0; i < rows.length; i++) output.cells[i * rows.width + column] = matched[i] ? HAS_SOLUTION : HAS_NONE;
    yield output;
  });
}
