import { type Term, toNTriples } from '@moraine/rdf';
import type { AccumulatorTable } from '../aggregates/accumulator.ts';
import type { AggregateContext } from '../aggregates/aggregate-column.ts';
import { GROWING_ACCUMULATORS } from '../aggregates/tables.ts';
import type { Pattern, PatternOf, PatternTerm } from '../algebra/algebra.ts';
import type { Budget } from '../execution/budget.ts';
import type { Extensions } from '../execution/extensions.ts';
import type { RowFunction } from '../expressions/compile.ts';
import type { FunctionDefinition } from '../expressions/definition.ts';
import { pureFunction } from '../expressions/library.ts';
import type { VolatileFunctions } from '../expressions/volatile-functions.ts';
import { type QuadSource, Shape } from '../source/quad-source.ts';
import type { Statistics } from '../source/statistics.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';
import { NO_COLUMN, type QuadTemplate } from './quad-template.ts';
import { HAS_SOLUTION } from './steps/dependent.ts';

/** What one evaluation reads and spends. */
export interface Environment {
  readonly source: QuerySource;
  readonly quads: QuadSource;
  readonly terms: Terms;
  readonly statistics: Statistics;
  readonly budget: Budget;
  readonly extensions: Extensions;
  readonly volatile: VolatileFunctions;
  /** What each SERVICE answered. */
  readonly services: ReadonlyMap<Pattern, PatternOf<'values'>>;
  /** False evaluates the algebra as written, from the leaves up. */
  readonly optimise: boolean;
}

/** The active graph; absent for the default one. */
export type ActiveGraph = PatternOf<'graph'>['name'] | undefined;

/** One plan's columns, and what its expressions are compiled against. */
export class PlanContext implements AggregateContext {
  readonly environment: Environment;
  readonly source: QuerySource;
  readonly terms: Terms;
  /** It grows while the plan is made. */
  readonly columns: string[] = [];
  /** Where the answer to each EXISTS is put before its expression is evaluated. */
  readonly existsColumns = new Map<Pattern, number>();
  readonly #columnsByName = new Map<string, number>();

  constructor(environment: Environment) {
    this.environment = environment;
    this.source = environment.source;
    this.terms = environment.terms;
  }

  get accumulators(): AccumulatorTable {
    return { ...GROWING_ACCUMULATORS, ...Object.fromEntries(this.environment.extensions.aggregates) };
  }

  column(variable: string): number {
    const column = this.#columnsByName.get(variable) ?? this.columns.push(variable) - 1;
    this.#columnsByName.set(variable, column);
    return column;
  }

  columnsOf(variables: readonly string[]): Int32Array {
    return new Int32Array(variables.map((variable) => this.column(variable)));
  }

  /** A variable that no query can name. */
  newVariable(): string {
    const variable = `#column${this.columns.length}`;
    this.column(variable);
    return variable;
  }

  idOf(term: Term): number {
    return this.terms.idOf(toNTriples(term));
  }

  template(
    subject: PatternTerm,
    predicate: PatternTerm | undefined,
    object: PatternTerm,
    graph: ActiveGraph,
  ): QuadTemplate {
    const columns = new Int32Array(4).fill(NO_COLUMN);
    const constants = new Int32Array(4);
    let shape = graph?.termType === 'Variable' ? Shape.ANY_NAMED : 0;
    for (const [position, term] of [subject, predicate, object, graph].entries()) {
      if (term?.termType === 'Variable') {
        columns[position] = this.column(term.value);
      } else if (term) {
        constants[position] = this.idOf(term);
        shape |= 1 << position;
      }
    }
    return { columns, constants, shape };
  }

  /** A query may name a function that nobody knows, as long as it never comes to call it. */
  functionNamed(name: string): FunctionDefinition {
    const { extensions, volatile } = this.environment;
    const fail = (): never => {
      throw this.source.errorNear([name], `the function ${name} is not known; register it first`, 'NOT_SUPPORTED');
    };
    const known = pureFunction(name, this.source.baseIRI) ?? volatile.named(name) ?? extensions.functions.get(name);
    return known ?? { arity: [0, Number.POSITIVE_INFINITY], apply: fail };
  }

  compileExists(pattern: Pattern): RowFunction<boolean> {
    const column = this.existsColumns.get(pattern) as number;
    return (cells, base) => cells[base + column] === HAS_SOLUTION;
  }
}
