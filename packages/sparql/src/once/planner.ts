import { factory } from '@moraine/rdf';
import type * as RDF from '@rdfjs/types';
import type { Pattern, PatternOf } from '../algebra/algebra.ts';
import { describeTerm, describeVariables } from '../algebra/describe.ts';
import { join } from '../algebra/translate-pattern.ts';
import { certainVariables, mentionedVariables, variablesAmong, variablesInScope } from '../algebra/variables.ts';
import type { PlanContext } from './context.ts';
import { Estimator } from './estimator.ts';
import { Pipeline, type Surroundings } from './pipeline.ts';
import { planConjunction } from './plan-conjunction.ts';
import { planExtend, planFilter } from './plan-expressions.ts';
import { planPath, planTriple, planValues } from './plan-leaves.ts';
import { planGroup, planSelect } from './plan-select.ts';
import { acceptsRows, isPlainGraphPattern } from './scoping.ts';
import { optional } from './steps/dependent.ts';
import { eachGraph } from './steps/each-graph.ts';
import { hashJoin, hashMinus } from './steps/hash-join.ts';
import { filter, union } from './steps/row-wise.ts';
import type { TableLayout } from './steps/solution-table.ts';

/** Turns algebra into a pipeline of steps. Each `plan` function appends the steps that join its pattern to the rows so far. */
export class Planner {
  readonly context: PlanContext;
  readonly estimator: Estimator;
  readonly optimise: boolean;

  constructor(context: PlanContext) {
    this.context = context;
    this.estimator = new Estimator(context);
    this.optimise = context.environment.optimise;
  }

  plan(pattern: Pattern, around: Surroundings, pipeline: Pipeline): Pipeline {
    const isJoinedIn = (variable: string): boolean =>
      pipeline.possible.has(variable) && !around.passedIn.includes(variable);
    const isSubquery = pattern.type === 'select' && around.passedIn.length > 0;
    if ((pipeline.isAtStart && !isSubquery) || (this.optimise && acceptsRows(pattern, isJoinedIn))) {
      this.#planInPlace(pattern, around, pipeline);
    } else {
      this.planApart(pattern, around, pipeline);
    }
    pipeline.noteBound(pattern);
    return pipeline;
  }

  /** Evaluates a pattern by itself, and hash joins the rows with its solutions. */
  planApart(pattern: Pattern, around: Surroundings, pipeline: Pipeline): void {
    const { graph } = around;
    const graphIsFree = graph?.termType === 'Variable' && !pipeline.certain.has(graph.value);
    const variables = [...new Set([...variablesInScope(pattern), ...(graphIsFree ? [graph.value] : [])])];
    const shared = variables.filter((variable) => pipeline.possible.has(variable));
    const { inner, layout } = this.#table(pattern, around, pipeline, variables, shared);
    const describe = (): string => (shared.length > 0 ? `hash join on ${describeVariables(shared)}` : 'cross join');
    const fanOut = this.estimator.fanOut(pattern, graph, pipeline.certain);
    pipeline.add(describe, hashJoin(inner.step, layout, this.context.environment.budget), {
      fanOut,
      inner: [inner],
      keepsOrder: true,
    });
  }

  #table(
    pattern: Pattern,
    around: Surroundings,
    outer: Pipeline,
    kept: readonly string[],
    keys: readonly string[],
  ): { inner: Pipeline; layout: TableLayout } {
    // A subquery's variables are its own, even under EXISTS.
    const passedIn =
      pattern.type === 'select' ? [] : around.passedIn.filter((name) => mentionedVariables(pattern).includes(name));
    const activeGraph = around.graph ? variablesAmong(around.graph).filter((name) => outer.certain.has(name)) : [];
    const inner = new Pipeline();
    for (const variable of passedIn) inner.possible.add(variable);
    inner.noteCertain([...activeGraph, ...passedIn.filter((name) => outer.certain.has(name))]);
    this.plan(pattern, { graph: around.graph, passedIn, wantsFewRows: false }, inner);
    const [columns, keyColumns, parameters] = [kept, keys, [...activeGraph, ...passedIn]].map((names) =>
      this.context.columnsOf(names),
    );
    return { inner, layout: { columns, keyColumns, parameters } };
  }

  #planInPlace(pattern: Pattern, around: Surroundings, pipeline: Pipeline): void {
    switch (pattern.type) {
      case 'triple':
        planTriple(this, pattern, around, pipeline);
        break;
      case 'path':
        planPath(this, pattern, around, pipeline);
        break;
      case 'values':
        planValues(this, pattern, around, pipeline);
        break;
      case 'service':
        planValues(this, this.context.environment.services.get(pattern) as PatternOf<'values'>, around, pipeline);
        break;
      case 'join':
      case 'filter':
        planConjunction(this, pattern, around, pipeline);
        break;
      case 'extend':
        planExtend(this, pattern, around, pipeline);
        break;
      case 'group':
        planGroup(this, pattern, around, pipeline);
        break;
      case 'select':
        planSelect(this, pattern, around, pipeline);
        break;
      case 'union':
        this.#planUnion(pattern, around, pipeline);
        break;
      case 'optional':
        this.#planOptional(pattern, around, pipeline);
        break;
      case 'minus':
        this.#planMinus(pattern, around, pipeline);
        break;
      case 'graph':
        this.#planGraph(pattern, around, pipeline);
        break;
    }
  }

  #planUnion({ inputs }: PatternOf<'union'>, around: Surroundings, pipeline: Pipeline): void {
    const inner = inputs.map((input) => this.plan(input, around, pipeline.branch()));
    const fanOut = inner.reduce((sum, { rows }) => sum + rows, 0) / (pipeline.rows || 1);
    pipeline.add(() => 'union', union(inner.map(({ step }) => step)), { fanOut, inner });
  }

  #planOptional({ left, right, condition }: PatternOf<'optional'>, around: Surroundings, pipeline: Pipeline): void {
    this.plan(left, around, pipeline);
    const inner = this.plan(right, around, new Pipeline(pipeline));
    if (condition) planFilter(this, condition, around, inner);
    const tag = this.context.column(this.context.newVariable());
    pipeline.add(() => 'optional', optional(inner.step, tag), {
      fanOut: Math.max(1, inner.rows / (pipeline.rows || 1)),
      inner: [inner],
    });
  }

  #planMinus({ left, right }: PatternOf<'minus'>, around: Surroundings, pipeline: Pipeline): void {
    this.plan(left, around, pipeline);
    const shared = variablesInScope(right).filter((variable) => variablesInScope(left).includes(variable));
    const alwaysOverlap = shared.some(
      (name) => certainVariables(left).includes(name) && certainVariables(right).includes(name),
    );
    if (this.optimise && alwaysOverlap && isPlainGraphPattern(right)) {
      // Then it is NOT EXISTS, which need not read all of the right side.
      planFilter(this, { type: 'call', name: '!', args: [{ type: 'exists', pattern: right }] }, around, pipeline);
    } else if (shared.length > 0) {
      const { inner, layout } = this.#table(right, around, pipeline, shared, shared);
      const step = hashMinus(inner.step, layout, this.context.environment.budget);
      pipeline.add(() => `minus on ${describeVariables(shared)}`, step, { inner: [inner], keepsOrder: true });
    }
  }

  #planGraph(pattern: PatternOf<'graph'>, around: Surroundings, pipeline: Pipeline): void {
    const { context } = this;
    const { quads } = context.environment;
    const { name, input } = pattern;
    if (this.optimise && isPlainGraphPattern(input)) {
      planConjunction(this, join([pattern]), around, pipeline);
    } else if (name.termType === 'NamedNode') {
      const exists = quads.hasGraph(context.idOf(name));
      if (!exists)
        pipeline.add(
          () => `no graph ${describeTerm(name)}`,
          filter(() => false),
          { fanOut: 0 },
        );
      this.plan(input, { ...around, graph: name }, pipeline);
    } else if (pipeline.isAtStart || pipeline.certain.has(name.value)) {
      const active = factory.variable?.(context.newVariable()) as RDF.Variable;
      const inner = pipeline.branch();
      inner.noteCertain([active.value]);
      this.plan(input, { ...around, graph: active }, inner);
      const step = eachGraph(quads, inner.step, context.column(name.value), context.column(active.value));
      pipeline.add(() => `for each graph ?${name.value}`, step, {
        fanOut: inner.rows / (pipeline.rows || 1),
        inner: [inner],
      });
    } else {
      this.planApart(pattern, around, pipeline);
    }
  }
}
