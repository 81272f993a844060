import type { Expression, Pattern } from './algebra.ts';

/** Rewrites a pattern from the leaves up, the patterns under EXISTS included. */
export function rewrite(pattern: Pattern, change: (pattern: Pattern) => Pattern): Pattern {
  const inPattern = (input: Pattern): Pattern => rewrite(input, change);
  const inExpression = (expression: Expression): Expression => {
    if (expression.type === 'call') return { ...expression, args: expression.args.map(inExpression) };
    return expression.type === 'exists' ? { type: 'exists', pattern: inPattern(expression.pattern) } : expression;
  };
  const copy = { ...pattern };
  if ('inputs' in copy) copy.inputs = copy.inputs.map(inPattern);
  if ('input' in copy) copy.input = inPattern(copy.input);
  if ('left' in copy) [copy.left, copy.right] = [inPattern(copy.left), inPattern(copy.right)];
  if ('condition' in copy && copy.condition) copy.condition = inExpression(copy.condition);
  if ('expression' in copy) copy.expression = inExpression(copy.expression);
  if ('aggregates' in copy) {
    copy.aggregates = copy.aggregates.map((one) => ({ ...one, argument: one.argument && inExpression(one.argument) }));
  }
  return change(copy);
}
