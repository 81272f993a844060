import type { Pattern } from '../algebra/algebra.ts';
import { isVolatile } from '../algebra/conjunction.ts';
import { certainVariables, variablesInScope, variablesOfExpression } from '../algebra/variables.ts';

/**
 * SPARQL evaluates from the leaves up, so a pattern must not see what is bound beside it. Feeding it rows is much faster,
 * and gives the same solutions unless it tests a variable that those rows may bind and it does not surely bind itself.
 */
export function acceptsRows(pattern: Pattern, mayBeBound: (variable: string) => boolean): boolean {
  const isUnaffected = (tested: readonly string[], own: Pattern): boolean =>
    tested.every((variable) => !mayBeBound(variable) || certainVariables(own).includes(variable));
  switch (pattern.type) {
    case 'filter':
      return !isVolatile(pattern.condition) && isUnaffected(variablesOfExpression(pattern.condition), pattern.input);
    case 'extend':
      return (
        !isVolatile(pattern.expression) &&
        isUnaffected([pattern.variable, ...variablesOfExpression(pattern.expression)], pattern.input)
      );
    case 'optional':
      return isUnaffected(
        [...variablesInScope(pattern.right), ...variablesOfExpression(pattern.condition)],
        pattern.left,
      );
    case 'minus':
      return isUnaffected(variablesInScope(pattern.right), pattern.left);
    case 'select':
    case 'group':
      return false;
    default:
      return true;
  }
}

/** Whether a GRAPH block is only triple patterns, so that the graph's name is just a fourth position of each. */
export function isPlainGraphPattern(pattern: Pattern): boolean {
  return pattern.type === 'join'
    ? pattern.inputs.length > 0 && pattern.inputs.every(isPlainGraphPattern)
    : pattern.type === 'triple';
}
