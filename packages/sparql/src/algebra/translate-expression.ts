import type { Term } from '@moraine/rdf';
import { LIMITS } from '../limits.ts';
import type { Syntax } from '../syntax/grammar.ts';
import type { Aggregate, Expression } from './algebra.ts';
import { translateGroup } from './translate-pattern.ts';
import type { Translation } from './translation.ts';

/** Takes an aggregate that was found in an expression, and gives what stands in for it. */
export type AggregateCollector = (aggregate: Omit<Aggregate, 'variable'>) => Expression;

export function call(name: string, ...args: Expression[]): Expression {
  return { type: 'call', name, args };
}

export function translateExpression(
  translation: Translation,
  root: Syntax.Expression,
  collect?: AggregateCollector,
): Expression {
  const { source } = translation;

  function translate(node: Syntax.Expression, depth: number, aggregates: AggregateCollector | undefined): Expression {
    if (depth > LIMITS.expressionDepth) {
      throw source.errorNear([], `an expression nests deeper than ${LIMITS.expressionDepth}`, 'LIMIT_EXCEEDED');
    }
    const child = (argument: unknown): Expression => translate(argument as Syntax.Expression, depth + 1, aggregates);
    const aggregate = (name: string, argument: unknown, distinct = false, separator?: string): Expression => {
      if (!aggregates) {
        throw source.errorNear([name], `${name} is an aggregate: it belongs in SELECT, HAVING or ORDER BY, unnested`);
      }
      const inner = argument ? translate(argument as Syntax.Expression, depth + 1, undefined) : undefined;
      return aggregates({ name, argument: inner, distinct, separator });
    };

    if ('termType' in node) {
      if (node.termType === 'Variable') return { type: 'variable', name: node.value };
      return { type: 'constant', term: node as Term };
    }
    const tree = node as Syntax.AggregateExpression | Syntax.FunctionCallExpression | Syntax.OperationExpression;
    if (tree.type === 'aggregate') {
      const isStar = 'termType' in tree.expression && tree.expression.termType === 'Wildcard';
      return aggregate(tree.aggregation.toUpperCase(), !isStar && tree.expression, tree.distinct, tree.separator);
    }
    if (tree.type === 'functionCall') {
      const name = `<${typeof tree.function === 'string' ? tree.function : tree.function.value}>`;
      if (!tree.distinct && !translation.customAggregates.has(name)) {
        return { type: 'call', name, args: tree.args.map(child) };
      }
      if (tree.args.length !== 1) throw source.errorNear([name], `the aggregate ${name} takes one argument`);
      return aggregate(name, tree.args[0], tree.distinct);
    }
    const name = tree.operator.toUpperCase();
    switch (name) {
      case 'EXISTS':
      case 'NOTEXISTS': {
        const exists: Expression = {
          type: 'exists',
          pattern: translateGroup(translation, tree.args as Syntax.Pattern[]),
        };
        return name === 'EXISTS' ? exists : call('!', exists);
      }
      case 'IN':
      case 'NOTIN': {
        const isIn: Expression = { type: 'call', name: 'IN', args: tree.args.flat().map(child) };
        return name === 'IN' ? isIn : call('!', isIn);
      }
      case '&&':
      case '||':
        return { type: 'call', name, args: operandsOfChain(tree).map(child) };
      default:
        return { type: 'call', name, args: tree.args.map(child) };
    }
  }

  return translate(root, 0, collect);
}

/** Generated queries chain thousands of `||`; as one call they add no depth. */
function operandsOfChain(chain: Syntax.OperationExpression): unknown[] {
  const operands: unknown[] = [];
  let link = chain;
  for (; link.type === 'operation' && link.operator === chain.operator; link = link.args[0] as typeof link) {
    operands.push(link.args[1]);
  }
  return [link, ...operands.reverse()];
}
