import type { Pattern } from '../algebra/algebra.ts';
import { certainVariables, variablesInScope } from '../algebra/variables.ts';
import type { ActiveGraph } from './context.ts';
import { chain, type Step } from './step.ts';

/** One step as `explain` shows it. */
export interface Stage {
  describe(): string;
  readonly step: Step;
  readonly inner: readonly Pipeline[];
  readonly rows: number;
}

/** What holds around a pattern, wherever in it the planner is. */
export interface Surroundings {
  readonly graph: ActiveGraph;
  /** Variables that EXISTS has passed in. Every part of its pattern sees them, unlike those that a join brings. */
  readonly passedIn: readonly string[];
  /** Under LIMIT or ASK: then no join should read all of a pattern before its first row. */
  readonly wantsFewRows: boolean;
}

/** The steps planned so far, and what is known of the rows that come out of them. */
export class Pipeline {
  readonly stages: Stage[] = [];
  readonly possible: Set<string>;
  readonly certain: Set<string>;
  /** An estimate. */
  rows: number;
  /** Whether the input is still the single row that starts a query or a part evaluated by itself. */
  isAtStart: boolean;
  /** The variable by whose ids the rows ascend. */
  sortedBy: string | undefined;

  constructor(before?: Pipeline) {
    this.possible = new Set(before?.possible);
    this.certain = new Set(before?.certain);
    this.rows = before?.rows ?? 1;
    this.isAtStart = !before;
  }

  /** A pipeline that gets this one's rows as they are, without a tag to carry along. */
  branch(): Pipeline {
    const branch = new Pipeline(this);
    branch.isAtStart = this.isAtStart;
    return branch;
  }

  get step(): Step {
    return chain(this.stages.map(({ step }) => step));
  }

  add(
    describe: () => string,
    step: Step,
    options: { fanOut?: number; inner?: Pipeline[]; keepsOrder?: boolean } = {},
  ): void {
    this.rows = Math.min(this.rows * (options.fanOut ?? 1), Number.MAX_SAFE_INTEGER);
    this.isAtStart = false;
    if (!options.keepsOrder) this.sortedBy = undefined;
    this.stages.push({ describe, step, inner: options.inner ?? [], rows: this.rows });
  }

  noteBound(pattern: Pattern): void {
    for (const variable of variablesInScope(pattern)) this.possible.add(variable);
    this.noteCertain(certainVariables(pattern));
  }

  noteCertain(variables: readonly string[]): void {
    for (const variable of variables) {
      this.possible.add(variable);
      this.certain.add(variable);
    }
  }

  explain(indent = ''): string {
    return this.stages
      .map(({ describe, inner, rows }) => {
        const branches = inner.map((branch, i) => (i > 0 ? `${indent}  or\n` : '') + branch.explain(`${indent}  `));
        return `${indent}${describe()}  (about ${Math.ceil(rows)} ${rows > 1 ? 'rows' : 'row'})\n${branches.join('')}`;
      })
      .join('');
  }
}
