import { factory, type MoraineError } from '@moraine/rdf';
import type { AggregateContext } from '../aggregates/aggregate-column.ts';
import { RETRACTABLE_ACCUMULATORS } from '../aggregates/tables.ts';
import type { Expression, Pattern, PatternOf, Select } from '../algebra/algebra.ts';
import { type Conjunct, toConjunction } from '../algebra/conjunction.ts';
import { allOf, join } from '../algebra/translate-pattern.ts';
import { certainVariables, unique, variablesInScope, variablesOfExpression } from '../algebra/variables.ts';
import { ExpressionCompiler } from '../expressions/compile.ts';
import { pureFunction } from '../expressions/library.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';
import { Distinct } from './distinct.ts';
import { Extend } from './extend.ts';
import { Filter } from './filter.ts';
import { Group } from './group.ts';
import { Join } from './join.ts';
import { orderJoins } from './join-order.ts';
import type { Operator } from './operator.ts';
import { Scan } from './scan.ts';
import { Top } from './top.ts';
import { project, Union } from './union.ts';
import { Values } from './values.ts';

const DEFAULT_GRAPH = 0;

/** The variables that something further up will read. An operator drops the others, which keeps its state small. */
type Needed = ReadonlySet<string>;

function also(needed: Iterable<string>, ...more: (readonly string[])[]): Needed {
  return new Set([...needed, ...more.flat()]);
}

function among(columns: readonly string[], needed: Needed): string[] {
  return unique(columns.filter((column) => needed.has(column)));
}

/** Turns algebra into incremental operators, and refuses by name what has none. */
export class Planner {
  readonly #namedGraphs: readonly string[];
  readonly #context: AggregateContext;

  constructor(source: QuerySource, terms: Terms, namedGraphs: readonly string[]) {
    this.#namedGraphs = namedGraphs;
    this.#context = {
      source,
      terms,
      functionNamed: (name) => {
        const definition = pureFunction(name, source.baseIRI);
        if (!definition) throw this.#refuse(name, `The function ${name}`);
        return definition;
      },
      accumulators: RETRACTABLE_ACCUMULATORS,
      compileExists: () => {
        throw this.#refuse('EXISTS');
      },
    };
  }

  /** The selected variables come first in the operator's columns, then any others that ORDER BY needs. */
  planSelect(select: Select, graph = DEFAULT_GRAPH): Operator {
    const columns = unique([...select.variables, ...select.order.map(({ variable }) => variable)]);
    const rows = project(this.#plan(select.input, graph, new Set(columns)), columns);
    const isSliced = select.offset > 0 || select.limit < Number.POSITIVE_INFINITY;
    // With sort keys that are not selected, it takes the order to tell which copy DISTINCT keeps.
    if (isSliced || (select.distinct && columns.length > select.variables.length)) {
      return new Top(rows, select, this.#context.terms);
    }
    return select.distinct ? new Distinct(rows) : rows;
  }

  #plan(pattern: Pattern, graph: number, needed: Needed): Operator {
    const { terms } = this.#context;
    const columns = among(variablesInScope(pattern), needed);
    switch (pattern.type) {
      case 'triple':
        return new Scan(pattern, graph, columns, terms);
      case 'values':
        return project(new Values(pattern, terms), columns);
      case 'join':
      case 'filter':
        return this.#planConjunction(pattern, graph, needed);
      case 'union':
        return new Union(
          pattern.inputs.map((input) => this.#plan(input, graph, needed)),
          columns,
        );
      case 'graph':
        return new Union(this.#planInEachGraph(pattern, needed), columns);
      case 'extend':
        return this.#planExtend(pattern, graph, needed);
      case 'group':
        return project(this.#planGroup(pattern, graph), columns);
      case 'select':
        return project(this.planSelect(pattern, graph), columns);
      case 'path':
        throw this.#refuse('A property path with |, !, ?, * or +');
      default:
        throw this.#refuse(pattern.type.toUpperCase());
    }
  }

  #planInEachGraph({ name, input }: PatternOf<'graph'>, needed: Needed): Operator[] {
    return this.#namedGraphs.flatMap((iri, i) => {
      if (name.termType === 'NamedNode') return iri === name.value ? [this.#plan(input, i + 1, needed)] : [];
      const binding: Pattern = { type: 'values', variables: [name.value], rows: [[factory.namedNode(iri)]] };
      return [this.#plan(join([input, binding]), i + 1, needed)];
    });
  }

  #planExtend({ input, variable, expression }: PatternOf<'extend'>, graph: number, needed: Needed): Operator {
    const rows = this.#plan(input, graph, also(needed, variablesOfExpression(expression)));
    const compute = new ExpressionCompiler(this.#context, rows.columns).toId(expression);
    return new Extend(rows, among(rows.columns, needed), variable, compute);
  }

  #planGroup({ input, keys, aggregates }: PatternOf<'group'>, graph: number): Operator {
    const read = aggregates.flatMap(({ argument, distinct }) =>
      distinct && !argument ? variablesInScope(input) : variablesOfExpression(argument),
    );
    return new Group(this.#plan(input, graph, also(keys, read)), keys, aggregates, this.#context);
  }

  #planConjunction(root: Pattern, outerGraph: number, needed: Needed): Operator {
    const { parts, conditions } = toConjunction(
      root,
      ({ name }) => name.termType === 'NamedNode' && this.#namedGraphs.includes(name.value),
    );
    if (parts.length === 0) parts.push({ pattern: { type: 'values', variables: [], rows: [[]] }, graph: undefined });
    const graphOf = ({ graph }: Conjunct): number => (graph ? this.#namedGraphs.indexOf(graph.value) + 1 : outerGraph);
    const untested = new Set(conditions);
    const neededBeyond = (joined: readonly Conjunct[]): Needed => {
      const done = new Set(joined);
      const others = parts.filter((part) => !done.has(part)).map(({ pattern }) => variablesInScope(pattern));
      return also(needed, ...others, ...[...untested].map(variablesOfExpression));
    };

    type Joined = { readonly parts: readonly Conjunct[]; readonly rows: Operator };
    const withTests = (joined: readonly Conjunct[], rows: Operator): Joined => {
      const certain = new Set(joined.flatMap(({ pattern }) => certainVariables(pattern)));
      const isDue = (condition: Expression): boolean =>
        joined.length === parts.length || variablesOfExpression(condition).every((name) => certain.has(name));
      const due = [...untested].filter(isDue);
      const condition = allOf(due);
      if (!condition) return { parts: joined, rows };
      for (const tested of due) untested.delete(tested);
      const test = new ExpressionCompiler(this.#context, rows.columns).toTest(condition);
      return { parts: joined, rows: new Filter(rows, test, among(rows.columns, neededBeyond(joined))) };
    };
    const joinPair = (left: Joined, right: Joined): Joined => {
      const joined = [...left.parts, ...right.parts];
      const columns = among([...left.rows.columns, ...right.rows.columns], neededBeyond(joined));
      return withTests(joined, new Join(left.rows, right.rows, columns));
    };
    const planPart = (part: Conjunct): Joined =>
      withTests([part], this.#plan(part.pattern, graphOf(part), neededBeyond([part])));

    const stars = orderJoins(parts, (part) => graphOf(part) !== DEFAULT_GRAPH || part.pattern.type !== 'triple');
    return stars.map((star) => star.map(planPart).reduce(joinPair)).reduce(joinPair).rows;
  }

  #refuse(keyword: string, feature = keyword): MoraineError {
    return this.#context.source.errorNear(
      [keyword],
      `${feature} is not supported in continuous queries yet`,
      'NOT_SUPPORTED',
    );
  }
}
