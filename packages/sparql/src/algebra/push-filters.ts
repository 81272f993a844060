import type { Expression, Pattern } from './algebra.ts';
import { type Conjunction, isDecidedBy } from './conjunction.ts';
import { certainVariables } from './variables.ts';

/** Moves each condition into a part that can test it sooner: below OPTIONAL, MINUS or BIND, or into every branch of a UNION. */
export function pushFilters({ parts, conditions }: Conjunction): Conjunction {
  const pushed = [...parts];
  const remaining = conditions.filter((condition) => {
    for (const [i, { pattern, graph }] of pushed.entries()) {
      const inside = withConditionInside(pattern, condition);
      if (!inside) continue;
      pushed[i] = { pattern: inside, graph };
      return false;
    }
    return true;
  });
  return { parts: pushed, conditions: remaining };
}

function withConditionInside(pattern: Pattern, condition: Expression): Pattern | undefined {
  if (pattern.type === 'triple' || !isDecidedBy(condition, certainVariables(pattern))) return undefined;
  const filter = (input: Pattern): Pattern => ({ type: 'filter', input, condition });
  switch (pattern.type) {
    case 'optional':
    case 'minus':
      return { ...pattern, left: filter(pattern.left) };
    case 'extend':
      return { ...pattern, input: filter(pattern.input) };
    case 'union':
      return { ...pattern, inputs: pattern.inputs.map(filter) };
    default:
      return undefined;
  }
}

/** `FILTER(?x = <iri>)` says what ?x is, so that it can be looked up and need not be searched for. */
export function impliedValues(condition: Expression, certain: readonly string[]): Pattern[] {
  if (condition.type !== 'call' || !['=', 'SAMETERM', 'IN'].includes(condition.name)) return [];
  const [variable, ...others] =
    condition.args[0].type === 'variable' || condition.name === 'IN' ? condition.args : condition.args.toReversed();
  if (variable.type !== 'variable' || !certain.includes(variable.name)) return [];
  const iris = others.flatMap((other) =>
    other.type === 'constant' && other.term.termType === 'NamedNode' ? [other.term] : [],
  );
  if (iris.length < others.length) return [];
  return [
    { type: 'values', variables: [variable.name], rows: [...new Map(iris.map((iri) => [iri.value, [iri]])).values()] },
  ];
}
