import type { Path } from '../../algebra/algebra.ts';
import { Rows } from '../../rows/rows.ts';
import { appendWalk, canBeEmpty, type PathWalker, WALK_WIDTH } from '../path-walker.ts';
import { NO_COLUMN, type QuadTemplate } from '../quad-template.ts';
import { bind, PAUSE, perBatch, type Step } from '../step.ts';

const SUBJECT = 0;
const OBJECT = 2;
const GRAPH = 3;

/** Joins rows with a property path, walking from an end that they bind. The active graph is always known here. */
export function pathJoin(
  path: Path,
  { columns, constants }: QuadTemplate,
  walkerFor: (graph: number) => PathWalker,
): Step {
  const hasConstantEnd = columns[SUBJECT] === NO_COLUMN || columns[OBJECT] === NO_COLUMN;
  // Between two variables, a path of no length only links the graph's own nodes to themselves.
  const startsMustBeNodes = !hasConstantEnd && canBeEmpty(path);
  // A variable that has come to be bound is the better start: a constant is often the root of a large tree.
  const startPreference = [SUBJECT, OBJECT].sort(
    (a, b) => Number(columns[a] === NO_COLUMN) - Number(columns[b] === NO_COLUMN),
  );

  return perBatch(function* ({ cells, length, width }) {
    const output = new Rows(width);
    const idAt = (row: number, position: number): number =>
      columns[position] === NO_COLUMN ? constants[position] : cells[row * width + columns[position]];
    const append = (row: number, subject: number, object: number): void => {
      const at = output.appendCopy(cells, row * width, 1);
      const agrees = (position: number, id: number): boolean =>
        columns[position] === NO_COLUMN ? constants[position] === id : bind(output.cells, at + columns[position], id);
      if (!agrees(SUBJECT, subject) || !agrees(OBJECT, object)) output.length--;
    };

    for (let first = 0, row = 0; first < length; first = row) {
      const walker = walkerFor(idAt(first, GRAPH));
      const walksFrom = new Map(startPreference.map((position) => [position, new Rows(WALK_WIDTH)]));
      for (; row < length && idAt(row, GRAPH) === idAt(first, GRAPH); row++) {
        const start = startPreference.find((position) => idAt(row, position) !== 0);
        if (start === undefined) {
          for (const starts of walker.starts(path)) {
            for (const walks of walker.follow(path, starts, false)) {
              for (let at = 0; at < walks.length * WALK_WIDTH; at += WALK_WIDTH)
                append(row, walks.cells[at], walks.cells[at + 1]);
              yield* output.flush();
            }
          }
        } else if (!startsMustBeNodes || walker.isNode(idAt(row, start))) {
          appendWalk(walksFrom.get(start) as Rows, row, idAt(row, start));
        }
      }
      yield PAUSE;
      for (const [start, begun] of walksFrom) {
        for (const walks of walker.follow(path, begun, start === OBJECT)) {
          for (let at = 0; at < walks.length * WALK_WIDTH; at += WALK_WIDTH) {
            const origin = walks.cells[at];
            if (start === SUBJECT) append(origin, idAt(origin, SUBJECT), walks.cells[at + 1]);
            else append(origin, walks.cells[at + 1], idAt(origin, OBJECT));
          }
          yield* output.flush();
        }
      }
    }
  });
}
