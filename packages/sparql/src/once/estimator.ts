import type { Pattern, PatternOf } from '../algebra/algebra.ts';
import { variablesAmong, variablesInScope } from '../algebra/variables.ts';
import { Shape } from '../source/quad-source.ts';
import type { ActiveGraph, PlanContext } from './context.ts';
import { NO_COLUMN, type QuadTemplate } from './quad-template.ts';

/** The share of rows that a condition is taken to keep. */
export const FILTER_SELECTIVITY = 0.3;
const PATH_REACH = 30;
const ENDS = Shape.SUBJECT | Shape.OBJECT;

/** Guesses how many solutions a pattern has for one row that binds some of its variables. */
export class Estimator {
  readonly #context: PlanContext;
  readonly #templates = new Map<Pattern, Map<string | undefined, QuadTemplate>>();

  constructor(context: PlanContext) {
    this.#context = context;
  }

  templateOf(pattern: PatternOf<'triple'>, graph: ActiveGraph): QuadTemplate {
    const byGraph = this.#templates.get(pattern) ?? new Map();
    const template =
      byGraph.get(graph?.value) ?? this.#context.template(pattern.subject, pattern.predicate, pattern.object, graph);
    this.#templates.set(pattern, byGraph.set(graph?.value, template));
    return template;
  }

  fanOut(pattern: Pattern, graph: ActiveGraph, bound: ReadonlySet<string>): number {
    const isJoined = (): boolean => variablesInScope(pattern).some((variable) => bound.has(variable));
    switch (pattern.type) {
      case 'triple':
        return this.#tripleFanOut(this.templateOf(pattern, graph), bound);
      case 'path': {
        const freeEnds = variablesAmong(pattern.subject, pattern.object).filter(
          (variable) => !bound.has(variable),
        ).length;
        if (freeEnds < 2) return freeEnds === 0 ? FILTER_SELECTIVITY : PATH_REACH;
        return PATH_REACH * this.#size(graph ? Shape.ANY_NAMED : 0, new Int32Array(4));
      }
      case 'join':
        return this.#joinFanOut(pattern.inputs, graph, bound);
      case 'union':
        return pattern.inputs.reduce((sum, input) => sum + this.fanOut(input, graph, bound), 0);
      case 'optional':
      case 'minus':
        return this.fanOut(pattern.left, graph, bound);
      case 'filter':
        return FILTER_SELECTIVITY * this.fanOut(pattern.input, graph, bound);
      case 'extend':
        return this.fanOut(pattern.input, graph, bound);
      case 'graph':
        return this.fanOut(pattern.input, pattern.name, bound);
      case 'values':
        return isJoined() ? Math.min(1, pattern.rows.length) : pattern.rows.length;
      case 'service':
        return this.fanOut(this.#context.environment.services.get(pattern) as Pattern, graph, bound);
      case 'group':
        return pattern.keys.length === 0 ? 1 : FILTER_SELECTIVITY * this.fanOut(pattern.input, graph, bound);
      case 'select':
        return isJoined() ? 1 : Math.min(pattern.limit, this.fanOut(pattern.input, graph, new Set()));
    }
  }

  /** Starts with the smallest triple pattern and takes the rest as written. Each input is asked once, however deep they nest. */
  #joinFanOut(inputs: readonly Pattern[], graph: ActiveGraph, bound: ReadonlySet<string>): number {
    const sizes = inputs.map((input) =>
      input.type === 'triple' ? this.fanOut(input, graph, bound) : Number.MAX_VALUE,
    );
    const first = sizes.indexOf(Math.min(...sizes));
    const known = new Set(bound);
    let rows = 1;
    for (const input of first < 0 ? [] : [inputs[first], ...inputs.toSpliced(first, 1)]) {
      rows = Math.min(rows * this.fanOut(input, graph, known), Number.MAX_SAFE_INTEGER);
      for (const variable of variablesInScope(input)) known.add(variable);
    }
    return rows;
  }

  #tripleFanOut({ columns, constants, shape }: QuadTemplate, bound: ReadonlySet<string>): number {
    const { quads, statistics } = this.#context.environment;
    let joined = 0;
    for (let position = 0; position < 4; position++) {
      if (columns[position] !== NO_COLUMN && bound.has(this.#context.columns[columns[position]]))
        joined |= 1 << position;
    }
    // Subjects and objects change from query to query; what is learnt without them is worth keeping.
    const general = shape & ~ENDS;
    const generalProbe = Int32Array.of(0, constants[1], 0, constants[3]);
    const given = joined | (shape & ENDS);
    if ((given & ENDS) === ENDS) {
      const ofObject = shape & Shape.OBJECT ? this.#size(shape & ~Shape.SUBJECT, constants.with(0, 0)) : undefined;
      return ofObject === undefined
        ? FILTER_SELECTIVITY
        : Math.min(1, ofObject / Math.max(1, this.#size(general, generalProbe)));
    }
    const typical = (): number => statistics.fanOut(quads, general, generalProbe, given);
    if (joined === 0) return shape & Shape.SUBJECT ? typical() : this.#size(shape, constants);
    return shape & ENDS ? Math.min(this.#size(shape, constants), typical()) : typical();
  }

  #size(shape: number, probe: Int32Array): number {
    const { quads, statistics } = this.#context.environment;
    return statistics.size(quads, shape, probe);
  }
}
