import type { AccumulatorTable } from '../aggregates/accumulator.ts';
import type { AggregateContext } from '../aggregates/aggregate-column.ts';
import { Recomputed } from '../aggregates/sorted-values.ts';
import { RETRACTABLE_ACCUMULATORS } from '../aggregates/tables.ts';
import type { Expression, Pattern, PatternOf, Select, TriplePattern } from '../algebra/algebra.ts';
import {
  describeExpression,
  describeGroup,
  describeOrder,
  describePattern,
  describeSlice,
  describeTriple,
  describeVariables,
} from '../algebra/describe.ts';
import { rewrite } from '../algebra/rewrite.ts';
import { existsPatternsOf, isHidden } from '../algebra/variables.ts';
import { ExpressionCompiler, type RowFunction } from '../expressions/compile.ts';
import type { FunctionDefinition } from '../expressions/definition.ts';
import { pureFunction } from '../expressions/library.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';
import type { Circuit, Node } from './circuit.ts';
import { Distinct } from './distinct.ts';
import { Extend } from './extend.ts';
import { Filter } from './filter.ts';
import { Group } from './group.ts';
import { Join } from './join.ts';
import { Lookup } from './lookup.ts';
import { MATCHED, Mark } from './mark.ts';
import { Reevaluate } from './reevaluate.ts';
import { Scan } from './scan.ts';
import type { Setting } from './setting.ts';
import { Template } from './template.ts';
import { Ticket } from './ticket.ts';
import { Top } from './top.ts';
import { Union } from './union.ts';
import { Values } from './values.ts';

/** Makes one query's nodes in a circuit: for each kind of operator, how it is described and what identifies it. */
export class Nodes implements AggregateContext {
  readonly source: QuerySource;
  readonly terms: Terms;
  readonly accumulators: AccumulatorTable;
  /** The column that holds the answer to each EXISTS. */
  readonly existsColumns = new Map<Pattern, string>();
  readsStaticData = false;
  readonly #circuit: Circuit;
  readonly #setting: Setting;

  constructor(circuit: Circuit, setting: Setting) {
    this.#circuit = circuit;
    this.#setting = setting;
    this.source = setting.source;
    this.terms = setting.terms;
    const custom = [...setting.extensions.aggregates].map(([name, create]) => [name, () => new Recomputed(create)]);
    this.accumulators = { ...RETRACTABLE_ACCUMULATORS, ...Object.fromEntries(custom) };
  }

  functionNamed(name: string): FunctionDefinition {
    const definition = pureFunction(name, this.source.baseIRI) ?? this.#setting.extensions.functions.get(name);
    if (!definition) throw this.source.errorNear([name], `the function ${name} is not known`, 'NOT_SUPPORTED');
    return definition;
  }

  compileExists(pattern: Pattern, columns: readonly string[]): RowFunction<boolean> {
    const column = columns.indexOf(this.existsColumns.get(pattern) as string);
    return (cells, base) => cells[base + column] === MATCHED;
  }

  scan(pattern: PatternOf<'triple'>, graph: string, columns: readonly string[]): Node {
    const index = this.#setting.changingGraphs.indexOf(graph);
    // The description leaves the window's name out, so that queries which name it differently share the node.
    return this.#circuit.node(
      `match ${describeTriple(pattern)} in window ${index + 1}`,
      [],
      [pattern, columns],
      () => new Scan(pattern, index, columns, this.terms),
    );
  }

  values(pattern: PatternOf<'values'>): Node {
    const description = pattern.variables.length > 0 ? `values ${describeVariables(pattern.variables)}` : '';
    return this.#circuit.node(description, [], pattern, () => new Values(pattern, this.terms));
  }

  project(input: Node, columns: readonly string[]): Node {
    if (columns.length === input.columns.length && columns.every((name, i) => name === input.columns[i])) return input;
    return this.#circuit.node('', [input], ['project', columns], () => new Union([input], columns));
  }

  union(description: string, inputs: readonly Node[], columns: readonly string[]): Node {
    return this.#circuit.node(description, inputs, columns, () => new Union(inputs, columns));
  }

  join(left: Node, right: Node, columns: readonly string[]): Node {
    const shared = left.columns.filter((name) => right.columns.includes(name) && !isHidden(name));
    return this.#circuit.node(
      `join${shared.length > 0 ? ` on ${describeVariables(shared)}` : ''}`,
      [left, right],
      columns,
      () => new Join(left, right, columns),
    );
  }

  filter(input: Node, condition: Expression, columns: readonly string[]): Node {
    const create = (): Filter =>
      new Filter(input, new ExpressionCompiler(this, input.columns).toTest(condition), columns);
    return this.#circuit.node(
      `filter ${describeExpression(condition)}`,
      [input],
      [this.#identityOf(condition), columns],
      create,
    );
  }

  /** The rows whose last column, which `mark` made, says that they have no match. */
  unmatched(description: string, input: Node, columns: readonly string[]): Node {
    const last = input.columns.length - 1;
    return this.#circuit.node(
      description,
      [input],
      columns,
      () => new Filter(input, (cells, base) => cells[base + last] !== MATCHED, columns),
    );
  }

  extend(input: Node, kept: readonly string[], variable: string, expression: Expression): Node {
    const create = (): Extend =>
      new Extend(input, kept, variable, new ExpressionCompiler(this, input.columns).toId(expression), this.terms);
    return this.#circuit.node(
      `bind ${describeExpression(expression)} as ?${variable}`,
      [input],
      [this.#identityOf(expression), kept],
      create,
    );
  }

  group(input: Node, { keys, aggregates }: PatternOf<'group'>): Node {
    const identity = aggregates.map(({ argument, separator }) => [argument && this.#identityOf(argument), separator]);
    const method = aggregates.some(({ name }) => name[0] === '<') ? 're-evaluated' : 'incremental';
    return this.#circuit.node(
      describeGroup(keys, aggregates),
      [input],
      identity,
      () => new Group(input, keys, aggregates, this),
      method,
    );
  }

  distinct(input: Node, description = 'distinct'): Node {
    return this.#circuit.node(description, [input], 'distinct', () => new Distinct(input));
  }

  top(input: Node, select: Select): Node {
    const order = select.order.length > 0 ? ` by ${describeOrder(select)}` : '';
    const description = `keep${select.distinct ? ' distinct' : ''}${describeSlice(select)}${order}`;
    return this.#circuit.node(description, [input], select.variables, () => new Top(input, select, this.terms));
  }

  ticket(input: Node, keyColumns: readonly string[]): Node {
    return this.#circuit.node(
      '',
      [input],
      ['ticket', keyColumns],
      () => new Ticket(input, keyColumns, `#ticket${input.id}`),
    );
  }

  mark(description: string, ticketed: Node, solutions: Node): Node {
    const tickets = this.project(solutions, ticketed.columns.slice(-1));
    return this.#circuit.node(
      description,
      [ticketed, tickets],
      'mark',
      () => new Mark(ticketed, tickets, `#mark${tickets.id}`),
    );
  }

  lookup(input: Node, placed: Pattern, passedIn: readonly string[], columns: readonly string[]): Node {
    // A WINDOW block that gets here matches no triples (it may hold VALUES), and the static data has no such graph.
    const pattern = rewrite(placed, (one) =>
      one.type === 'graph' && this.#setting.changingGraphs.includes(one.name.value) ? one.input : one,
    );
    const create = (): Lookup => new Lookup(input, pattern, passedIn, columns, this.#setting);
    return this.#circuit.node(
      `look up static ${describePattern(pattern)}`,
      [input],
      [this.#withStaticData(pattern), passedIn, columns],
      create,
    );
  }

  reevaluate(pattern: Pattern, columns: readonly string[], isVolatile: boolean): Node {
    const identity = [this.#withStaticData(pattern), this.#setting.changingGraphs, columns];
    return this.#circuit.node(
      describePattern(pattern),
      [],
      identity,
      () => new Reevaluate(pattern, columns, isVolatile, this.#setting),
      're-evaluated',
    );
  }

  template(input: Node, template: readonly TriplePattern[]): Node {
    const { text } = this.source;
    return this.#circuit.node('construct', [input], text, () => new Template(input, template, this.terms, text));
  }

  #identityOf(expression: Expression): unknown {
    return [
      expression,
      this.source.baseIRI,
      existsPatternsOf(expression).map((pattern) => this.existsColumns.get(pattern)),
    ];
  }

  #withStaticData(pattern: Pattern): unknown {
    this.readsStaticData = true;
    return [pattern, this.source.baseIRI, this.#setting.staticData.key];
  }
}
