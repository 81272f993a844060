import type { Term } from '@moraine/rdf';
import { type Syntax, selectAllText } from '../syntax/grammar.ts';
import type { Expression, Pattern, PatternTerm } from './algebra.ts';
import { translateExpression } from './translate-expression.ts';
import { translatePath } from './translate-path.ts';
import { translateSelect } from './translate-select.ts';
import type { Translation } from './translation.ts';
import { unique, variablesInScope } from './variables.ts';

export function join(inputs: readonly Pattern[]): Pattern {
  const flat = inputs.flatMap((input) => (input.type === 'join' ? input.inputs : [input]));
  return flat.length === 1 ? flat[0] : { type: 'join', inputs: flat };
}

export function allOf(conditions: readonly Expression[]): Expression | undefined {
  return conditions.length > 1 ? { type: 'call', name: '&&', args: conditions } : conditions[0];
}

export function filtered(input: Pattern, condition: Expression | undefined): Pattern {
  return condition ? { type: 'filter', input, condition } : input;
}

export function extend(translation: Translation, input: Pattern, variable: string, expression: Expression): Pattern {
  translation.countPattern();
  if (variablesInScope(input).includes(variable)) {
    throw translation.source.errorNear(['AS', `?${variable}`], `?${variable} is already in use; AS needs a new name`);
  }
  return { type: 'extend', input, variable, expression };
}

export function translateValues(rows: readonly Syntax.ValuePatternRow[]): Pattern {
  const keys = unique(rows.flatMap(Object.keys));
  return {
    type: 'values',
    variables: keys.map((key) => key.slice(1)),
    rows: rows.map((row) => keys.map((key) => row[key] as Term | undefined)),
  };
}

export function translateGroup(translation: Translation, elements: readonly Syntax.Pattern[]): Pattern {
  const { pattern, condition } = translateElements(translation, elements);
  return filtered(pattern, condition);
}

/** A group's filters stay apart from its pattern, because under OPTIONAL they also see the left side. */
function translateElements(
  translation: Translation,
  elements: readonly Syntax.Pattern[],
): { pattern: Pattern; condition: Expression | undefined } {
  const conditions: Expression[] = [];
  let joined: Pattern[] = [];
  let basicPattern = {};
  for (const element of elements) {
    if (element.type === 'filter') {
      conditions.push(translateExpression(translation, element.expression));
    } else if (element.type === 'bgp') {
      for (const triple of element.triples) joined.push(...translateTriple(translation, triple, basicPattern));
    } else {
      basicPattern = {};
      joined = applyElement(translation, joined, element);
    }
  }
  return { pattern: join(joined), condition: allOf(conditions) };
}

function applyElement(
  translation: Translation,
  before: Pattern[],
  element: Exclude<Syntax.Pattern, { type: 'filter' | 'bgp' }>,
): Pattern[] {
  if (element.type === 'bind') {
    const expression = translateExpression(translation, element.expression);
    return [extend(translation, join(before), element.variable.value, expression)];
  }
  translation.countPattern();
  switch (element.type) {
    case 'optional': {
      const { pattern, condition } = translateElements(translation, element.patterns);
      return [{ type: 'optional', left: join(before), right: pattern, condition }];
    }
    case 'minus':
      return [{ type: 'minus', left: join(before), right: translateGroup(translation, element.patterns) }];
    case 'group':
      return [...before, translateGroup(translation, element.patterns)];
    case 'union':
      return [...before, { type: 'union', inputs: element.patterns.map((one) => translateGroup(translation, [one])) }];
    case 'graph':
      return [...before, { type: 'graph', name: element.name, input: translateGroup(translation, element.patterns) }];
    case 'service': {
      const { name, silent, patterns } = element;
      const input = translateGroup(translation, patterns);
      return [...before, { type: 'service', name, silent, input, request: selectAllText(patterns) }];
    }
    case 'values':
      return [...before, translateValues(element.values)];
    case 'query':
      return [...before, translateSelect(translation, element, element.variables)];
  }
}

function translateTriple(translation: Translation, triple: Syntax.Triple, basicPattern: object): Pattern[] {
  const [subject, object] = [triple.subject, triple.object].map((term) =>
    term.termType === 'BlankNode' ? translation.variableForBlankNode(term, basicPattern) : (term as PatternTerm),
  );
  const { predicate } = triple;
  if (!('termType' in predicate)) return translatePath(translation, subject, predicate, object);
  translation.countPattern();
  return [{ type: 'triple', subject, predicate, object }];
}
