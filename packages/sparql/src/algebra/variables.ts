import type { Expression, Pattern, PatternTerm } from './algebra.ts';

export function isHidden(variable: string): boolean {
  return variable[0] === '#';
}

export function unique(variables: Iterable<string>): string[] {
  return [...new Set(variables)];
}

export function variablesAmong(...terms: PatternTerm[]): string[] {
  return unique(terms.filter((term) => term.termType === 'Variable').map((term) => term.value));
}

/** Planners ask about each node many times over. */
function remembered(compute: (pattern: Pattern) => readonly string[]): (pattern: Pattern) => readonly string[] {
  const answers = new WeakMap<Pattern, readonly string[]>();
  return (pattern) => {
    const answer = answers.get(pattern) ?? compute(pattern);
    answers.set(pattern, answer);
    return answer;
  };
}

/** The variables that a solution may bind, in order of appearance. */
export const variablesInScope = remembered((pattern): readonly string[] => {
  switch (pattern.type) {
    case 'triple':
      return variablesAmong(pattern.subject, pattern.predicate, pattern.object);
    case 'path':
      return variablesAmong(pattern.subject, pattern.object);
    case 'join':
    case 'union':
      return unique(pattern.inputs.flatMap(variablesInScope));
    case 'optional':
      return unique([pattern.left, pattern.right].flatMap(variablesInScope));
    case 'minus':
      return variablesInScope(pattern.left);
    case 'filter':
      return variablesInScope(pattern.input);
    case 'extend':
      return [...variablesInScope(pattern.input), pattern.variable];
    case 'graph':
    case 'service':
      return unique([...variablesAmong(pattern.name), ...variablesInScope(pattern.input)]);
    case 'group':
      return [...pattern.keys, ...pattern.aggregates.map(({ variable }) => variable)];
    case 'values':
    case 'select':
      return pattern.variables;
  }
});

/** The variables that every solution binds. */
export const certainVariables = remembered((pattern): readonly string[] => {
  const certainIn = (input: Pattern) => (variable: string) => certainVariables(input).includes(variable);
  switch (pattern.type) {
    case 'triple':
    case 'path':
      return variablesInScope(pattern);
    case 'join':
      return unique(pattern.inputs.flatMap(certainVariables));
    case 'union':
      return variablesInScope(pattern).filter((name) => pattern.inputs.every((input) => certainIn(input)(name)));
    case 'optional':
    case 'minus':
      return certainVariables(pattern.left);
    case 'filter':
    case 'extend':
      return certainVariables(pattern.input);
    case 'graph':
      return unique([...variablesAmong(pattern.name), ...certainVariables(pattern.input)]);
    case 'service':
      return [];
    case 'values':
      return pattern.variables.filter((_, column) => pattern.rows.every((row) => row[column]));
    case 'group':
      return pattern.keys.filter(certainIn(pattern.input));
    case 'select':
      return pattern.variables.filter(certainIn(pattern.input));
  }
});

/** The variables on which an expression's value may depend. */
export function variablesOfExpression(expression: Expression | undefined): string[] {
  switch (expression?.type) {
    case 'variable':
      return [expression.name];
    case 'call':
      return unique(expression.args.flatMap(variablesOfExpression));
    case 'exists':
      return mentionedVariables(expression.pattern);
    default:
      return [];
  }
}

/** Those in scope, and those that only filters, MINUS and EXISTS name. */
export function mentionedVariables(pattern: Pattern): string[] {
  if (pattern.type === 'select') return [...pattern.variables];
  return unique([
    ...variablesInScope(pattern),
    ...expressionsOf(pattern).flatMap(variablesOfExpression),
    ...inputsOf(pattern).flatMap(mentionedVariables),
  ]);
}

export function inputsOf(pattern: Pattern): readonly Pattern[] {
  if ('inputs' in pattern) return pattern.inputs;
  if ('left' in pattern) return [pattern.left, pattern.right];
  return 'input' in pattern ? [pattern.input] : [];
}

export function expressionsOf(pattern: Pattern): Expression[] {
  if (pattern.type === 'extend') return [pattern.expression];
  if (pattern.type === 'group') return pattern.aggregates.flatMap(({ argument }) => argument ?? []);
  return 'condition' in pattern && pattern.condition ? [pattern.condition] : [];
}

export function existsPatternsOf(expression: Expression | undefined): Pattern[] {
  if (expression?.type === 'call') return expression.args.flatMap(existsPatternsOf);
  return expression?.type === 'exists' ? [expression.pattern] : [];
}

/** The patterns directly inside this one, those under EXISTS included. */
export function childrenOf(pattern: Pattern): Pattern[] {
  return [...inputsOf(pattern), ...expressionsOf(pattern).flatMap(existsPatternsOf)];
}

/** A pattern and all that are inside it. */
export function descendantsOf(pattern: Pattern): Pattern[] {
  const all = [pattern];
  for (const one of all) all.push(...childrenOf(one));
  return all;
}
