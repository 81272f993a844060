import { Rows } from '../../rows/rows.ts';
import type { QuadSource } from '../../source/quad-source.ts';
import { PAUSE, perBatch, type Step } from '../step.ts';

/**
 * GRAPH ?name: runs a pattern once per named graph, which it finds in the `active` column.
 * The pattern sees the name as bound only if it was bound before; it is bound in every solution afterwards.
 */
export function eachGraph(source: QuadSource, pattern: Step, name: number, active: number): Step {
  function* runIn(graph: number, { cells, width }: Rows, indexes: readonly number[]): Generator<Rows> {
    const input = new Rows(width);
    for (const i of indexes) {
      const at = input.appendCopy(cells, i * width, 1);
      input.cells[at + active] = graph;
    }
    const output = new Rows(width);
    for (const solutions of pattern([input])) {
      for (let i = 0; i < solutions.length; i++) {
        if ((solutions.cells[i * width + name] || graph) !== graph) continue;
        const at = output.appendCopy(solutions.cells, i * width, 1);
        output.cells[at + name] = graph;
      }
      yield* output.flush();
    }
  }

  return perBatch(function* (rows) {
    const rowsByName = new Map<number, number[]>();
    for (let i = 0; i < rows.length; i++) {
      const graph = rows.cells[i * rows.width + name];
      if (!rowsByName.get(graph)?.push(i)) rowsByName.set(graph, [i]);
    }
    for (const [named, indexes] of rowsByName) {
      for (const graph of named === 0 ? source.namedGraphs() : source.hasGraph(named) ? [named] : []) {
        yield* runIn(graph, rows, indexes);
        yield PAUSE;
      }
    }
  });
}
