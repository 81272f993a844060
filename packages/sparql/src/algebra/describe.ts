/** Parts of a query in words close to SPARQL's, for `explain`. */
import { toNTriples } from '@moraine/rdf';
import { XSD } from '@moraine/rdf/internal';
import type { Aggregate, Expression, Path, Pattern, PatternOf, PatternTerm, Select } from './algebra.ts';
import { inputsOf } from './variables.ts';

export function describeVariables(variables: readonly string[]): string {
  return variables.map((variable) => `?${variable}`).join(' ');
}

export function describeTerm(term: PatternTerm): string {
  if (term.termType === 'Variable') return `?${term.value}`;
  const isPlainNumber = term.termType === 'Literal' && [`${XSD}integer`, `${XSD}decimal`].includes(term.datatype.value);
  return isPlainNumber ? term.value : toNTriples(term);
}

const PATH_MARKS = { zeroOrOne: '?', zeroOrMore: '*', oneOrMore: '+', sequence: '/', alternative: '|' };

function describePath(path: Path): string {
  if (path.type === 'link') return describeTerm(path.iri);
  if (path.type === 'negated') return `!(${path.iris.map(describeTerm).join('|')})`;
  if ('paths' in path) return `(${path.paths.map(describePath).join(PATH_MARKS[path.type])})`;
  return path.type === 'inverse' ? `^${describePath(path.path)}` : describePath(path.path) + PATH_MARKS[path.type];
}

export function describeTriple(pattern: PatternOf<'triple' | 'path'>, graph?: PatternTerm): string {
  const verb = pattern.type === 'triple' ? describeTerm(pattern.predicate) : describePath(pattern.path);
  return `${describeTerm(pattern.subject)} ${verb} ${describeTerm(pattern.object)}${graph ? ` in ${describeTerm(graph)}` : ''}`;
}

export function describeExpression(expression: Expression): string {
  if (expression.type === 'variable') return `?${expression.name}`;
  if (expression.type === 'constant') return describeTerm(expression.term);
  if (expression.type === 'exists') return 'EXISTS';
  const args = expression.args.map(describeExpression);
  const isInfix = args.length > 1 && !/^[A-Z]|^<.*>$/.test(expression.name);
  return isInfix ? `(${args.join(` ${expression.name} `)})` : `${expression.name}(${args.join(', ')})`;
}

export function describeGroup(keys: readonly string[], aggregates: readonly Aggregate[]): string {
  const computed = aggregates.map(
    ({ name, distinct, argument, variable }) =>
      `${name}(${distinct ? 'DISTINCT ' : ''}${argument ? describeExpression(argument) : '*'}) as ?${variable}`,
  );
  return `group${keys.length > 0 ? ` by ${describeVariables(keys)}` : ''}${computed.length > 0 ? ': ' : ''}${computed.join(', ')}`;
}

export function describeOrder({ order }: Select): string {
  return order.map(({ variable, descending }) => (descending ? `DESC(?${variable})` : `?${variable}`)).join(' ');
}

export function describeSlice({ offset, limit }: Select): string {
  return (offset > 0 ? ` offset ${offset}` : '') + (limit < Number.POSITIVE_INFINITY ? ` limit ${limit}` : '');
}

export function describePattern(pattern: Pattern): string {
  const inner = inputsOf(pattern).map(describePattern);
  switch (pattern.type) {
    case 'triple':
    case 'path':
      return describeTriple(pattern);
    case 'join':
      return inner.join(' . ');
    case 'filter':
      return `${inner[0]} FILTER ${describeExpression(pattern.condition)}`;
    case 'extend':
      return `${inner[0]} BIND(${describeExpression(pattern.expression)} AS ?${pattern.variable})`;
    case 'graph':
      return `{ ${inner[0]} } in ${describeTerm(pattern.name)}`;
    default:
      return inner.length > 1
        ? `{ ${inner.join(` } ${pattern.type.toUpperCase()} { `)} }`
        : `${pattern.type.toUpperCase()} { ${inner[0] ?? '…'} }`;
  }
}
