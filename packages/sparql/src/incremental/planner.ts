import type { Pattern, PatternOf, Query, Select } from '../algebra/algebra.ts';
import { solutionsOf } from '../algebra/parse-query.ts';
import {
  descendantsOf,
  expressionsOf,
  unique,
  variablesAmong,
  variablesInScope,
  variablesOfExpression,
} from '../algebra/variables.ts';
import type { ActiveGraph } from '../once/context.ts';
import type { Circuit, Node } from './circuit.ts';
import { Classifier, hasVolatileExpression } from './classify.ts';
import { also, among, type Needed } from './columns.ts';
import { Nodes } from './nodes.ts';
import { inGraph, planConjunction } from './plan-conjunction.ts';
import { planMinus, planOptional, withExistsAnswered } from './plan-dependent.ts';
import type { Setting } from './setting.ts';

/** Thrown while a pattern is planned, to have that pattern re-evaluated. */
export class NoIncrementalForm extends Error {}

/** Turns algebra into operators: incremental ones where there are any, lookups for static data, else re-evaluation. */
export class Planner {
  readonly nodes: Nodes;
  readonly classifier: Classifier;

  constructor(circuit: Circuit, setting: Setting) {
    this.nodes = new Nodes(circuit, setting);
    this.classifier = new Classifier(setting.changingGraphs);
  }

  planQuery(query: Query): Node {
    const { nodes } = this;
    const select = solutionsOf(query);
    if (query.form === 'SELECT') return this.#planSelect(select, undefined);
    if (query.form === 'ASK' && select.offset === 0 && select.limit > 0) {
      return nodes.distinct(nodes.project(this.plan(select.input, undefined, new Set()), []), 'ask');
    }
    const solutions = nodes.project(this.#planSelect(select, undefined), select.variables);
    return query.form === 'ASK' ? solutions : nodes.distinct(nodes.template(solutions, query.template));
  }

  /** The one solution that binds nothing. */
  unit(): Node {
    return this.nodes.values({ type: 'values', variables: [], rows: [[]] });
  }

  /** The node has the needed variables that the pattern can bind, and may have more of its own. */
  plan(pattern: Pattern, graph: ActiveGraph, needed: Needed): Node {
    const { nodes } = this;
    const columns = among([...variablesInScope(pattern), ...(graph ? variablesAmong(graph) : [])], needed);
    if (pattern.type === 'values') return nodes.project(nodes.values(pattern), columns);
    const placed = inGraph({ pattern, graph });
    if (!this.classifier.isLive(pattern, graph)) return nodes.lookup(this.unit(), placed, [], columns);
    try {
      return this.#planLive(pattern, graph, needed, columns);
    } catch (error) {
      if (!(error instanceof NoIncrementalForm)) throw error;
      return nodes.reevaluate(placed, columns, descendantsOf(pattern).some(hasVolatileExpression));
    }
  }

  #planLive(pattern: Pattern, graph: ActiveGraph, needed: Needed, columns: string[]): Node {
    const { nodes } = this;
    if (hasVolatileExpression(pattern)) throw new NoIncrementalForm();
    switch (pattern.type) {
      case 'triple':
        return nodes.scan(pattern, graph?.value as string, columns);
      case 'join':
      case 'filter':
        return planConjunction(this, pattern, graph, needed);
      case 'union':
        return nodes.union(
          'union',
          pattern.inputs.map((input) => this.plan(input, graph, needed)),
          columns,
        );
      case 'optional':
        return planOptional(this, pattern, graph, needed);
      case 'minus':
        return planMinus(this, pattern, graph, needed);
      case 'extend': {
        const { input, variable, expression } = pattern;
        const rows = this.plan(input, graph, also(needed, variablesOfExpression(expression)));
        return nodes.extend(
          withExistsAnswered(this, rows, [expression], graph),
          among(rows.columns, needed),
          variable,
          expression,
        );
      }
      case 'group':
        return nodes.project(this.#planGroup(pattern, graph), columns);
      case 'select':
        return nodes.project(this.#planSelect(pattern, graph), columns);
      default:
        if (pattern.type === 'graph' && this.classifier.isWindow(pattern.name))
          return this.plan(pattern.input, pattern.name, needed);
        throw new NoIncrementalForm();
    }
  }

  /** The selected variables come first in the node's columns, then any others that ORDER BY needs. */
  #planSelect(select: Select, graph: ActiveGraph): Node {
    const { nodes } = this;
    const columns = unique([...select.variables, ...select.order.map(({ variable }) => variable)]);
    const rows = nodes.project(this.plan(select.input, graph, new Set(columns)), columns);
    const isSliced = select.offset > 0 || select.limit < Number.POSITIVE_INFINITY;
    // With sort keys that are not selected, it takes the order to tell which copy DISTINCT keeps.
    if (isSliced || (select.distinct && columns.length > select.variables.length)) return nodes.top(rows, select);
    return select.distinct ? nodes.distinct(rows) : rows;
  }

  #planGroup(pattern: PatternOf<'group'>, graph: ActiveGraph): Node {
    const { input, keys, aggregates } = pattern;
    const read = aggregates.flatMap(({ argument, distinct }) =>
      distinct && !argument ? variablesInScope(input) : variablesOfExpression(argument),
    );
    const rows = this.plan(input, graph, also(keys, read));
    return this.nodes.group(withExistsAnswered(this, rows, expressionsOf(pattern), graph), pattern);
  }
}
