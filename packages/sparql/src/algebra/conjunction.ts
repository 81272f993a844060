import type { Expression, Pattern, PatternOf } from './algebra.ts';
import { certainVariables, existsPatternsOf, variablesOfExpression } from './variables.ts';

/** A pattern, and the GRAPH that it stands in, if that is another than the one around the conjunction. */
export interface Conjunct {
  readonly pattern: Pattern;
  readonly graph: PatternOf<'graph'>['name'] | undefined;
}

/** Patterns that may be joined in any order, and conditions that may be tested as soon as their variables are bound. */
export interface Conjunction {
  readonly parts: Conjunct[];
  readonly conditions: Expression[];
}

function conjunctsOf(condition: Expression): readonly Expression[] {
  return condition.type === 'call' && condition.name === '&&' ? condition.args.flatMap(conjunctsOf) : [condition];
}

const VOLATILE_FUNCTIONS = new Set(['RAND', 'UUID', 'STRUUID', 'BNODE']);

/** Whether each evaluation may give another value, so that it matters how often it is evaluated. */
export function isVolatile(expression: Expression): boolean {
  return expression.type === 'call' && (VOLATILE_FUNCTIONS.has(expression.name) || expression.args.some(isVolatile));
}

/** Whether a condition gives the same answers wherever `certain` variables are bound, in whatever graph. */
export function isDecidedBy(condition: Expression, certain: readonly string[]): boolean {
  return (
    !isVolatile(condition) &&
    existsPatternsOf(condition).length === 0 &&
    variablesOfExpression(condition).every((variable) => certain.includes(variable))
  );
}

/** Flattens nested joins and filters, and those GRAPH blocks that `opens` allows. Every filter sees what is `passedIn`. */
export function toConjunction(
  root: Pattern,
  opens: (graph: PatternOf<'graph'>) => boolean,
  passedIn: readonly string[] = [],
): Conjunction {
  const conjunction: Conjunction = { parts: [], conditions: [] };

  function visit(pattern: Pattern, graph: Conjunct['graph'], isOutermost: boolean): void {
    if (pattern.type === 'join') {
      for (const input of pattern.inputs) visit(input, graph, false);
    } else if (pattern.type === 'graph' && opens(pattern)) {
      visit(pattern.input, pattern.name, false);
    } else if (
      pattern.type === 'filter' &&
      (isOutermost || isDecidedBy(pattern.condition, [...certainVariables(pattern.input), ...passedIn]))
    ) {
      conjunction.conditions.push(...conjunctsOf(pattern.condition));
      visit(pattern.input, graph, isOutermost);
    } else {
      conjunction.parts.push({ pattern, graph });
    }
  }

  visit(root, undefined, true);
  return conjunction;
}
