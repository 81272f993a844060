import type { Select } from '../algebra/algebra.ts';
import { Rows } from '../rows/rows.ts';
import { type ActiveGraph, type Environment, PlanContext } from './context.ts';
import { Pipeline } from './pipeline.ts';
import { Planner } from './planner.ts';

/** A SELECT, planned for one evaluation. */
export class Plan {
  readonly context: PlanContext;
  readonly #pipeline: Pipeline;

  constructor(select: Select, environment: Environment, graph?: ActiveGraph) {
    this.context = new PlanContext(environment);
    this.#pipeline = new Planner(this.context).plan(
      select,
      { graph, passedIn: [], wantsFewRows: false },
      new Pipeline(),
    );
  }

  /** The solutions, with a cell for each of `context.columns`. Some batches are empty, and only a chance to pause. */
  solutions(): Iterable<Rows> {
    const seed = new Rows(this.context.columns.length);
    seed.append(1);
    return this.#pipeline.step([seed]);
  }

  explain(): string {
    return this.#pipeline.explain();
  }
}
