import type { Pattern } from '../algebra/algebra.ts';
import { Rows } from '../rows/rows.ts';
import { type ActiveGraph, type Environment, PlanContext } from './context.ts';
import { Pipeline } from './pipeline.ts';
import { Planner } from './planner.ts';

/** Rows that a pattern is to be joined with. They have the first columns of each solution, and may leave any unbound. */
export interface Given {
  readonly variables: readonly string[];
  readonly rows: Rows;
  /** Those that the whole pattern sees, as under EXISTS. */
  readonly passedIn: readonly string[];
}

/** A pattern, planned for one evaluation. */
export class Plan {
  readonly context: PlanContext;
  readonly #pipeline = new Pipeline();
  readonly #given: Rows | undefined;

  constructor(pattern: Pattern, environment: Environment, graph?: ActiveGraph, given?: Given) {
    this.context = new PlanContext(environment);
    this.#given = given?.rows;
    if (given) this.#expect(given);
    new Planner(this.context).plan(
      pattern,
      { graph, passedIn: given?.passedIn ?? [], wantsFewRows: false },
      this.#pipeline,
    );
  }

  /** The solutions, with a cell for each of `context.columns`. Some batches are empty, and only a chance to pause. */
  solutions(): Iterable<Rows> {
    const input = new Rows(this.context.columns.length);
    const { cells, length, width } = this.#given ?? { cells: input.cells, length: 1, width: 0 };
    for (let i = 0; i < length; i++) {
      const at = input.append(1);
      for (let column = 0; column < width; column++) input.cells[at + column] = cells[i * width + column];
    }
    return this.#pipeline.step([input]);
  }

  explain(): string {
    return this.#pipeline.explain();
  }

  #expect({ variables, rows }: Given): void {
    const pipeline = this.#pipeline;
    for (const [column, variable] of variables.entries()) {
      this.context.column(variable);
      pipeline.possible.add(variable);
      let isAlwaysBound = true;
      for (let i = 0; i < rows.length; i++) isAlwaysBound &&= rows.cells[i * rows.width + column] !== 0;
      if (isAlwaysBound) pipeline.certain.add(variable);
    }
    pipeline.rows = rows.length;
    pipeline.isAtStart = false;
  }
}
