/** Grouping, aggregates and solution modifiers, in the order of section 18.2.4 of SPARQL 1.1 Query. */
import type { Syntax } from '../syntax/grammar.ts';
import type { Aggregate, Expression, OrderKey, Pattern, Select } from './algebra.ts';
import { translateExpression } from './translate-expression.ts';
import { allOf, extend, filtered, join, translateGroup, translateValues } from './translate-pattern.ts';
import type { Translation } from './translation.ts';
import { isHidden, unique, variablesInScope, variablesOfExpression } from './variables.ts';

export type SelectSyntax = Partial<Omit<Syntax.SelectQuery, 'queryType' | 'variables'>>;
type Projection = readonly (Syntax.Variable | Syntax.Wildcard)[];

interface Column {
  readonly variable: string;
  readonly expression?: Expression;
}

/** Without a `projection`, as in ASK and CONSTRUCT, every visible variable is selected. */
export function translateSelect(translation: Translation, syntax: SelectSyntax, projection: Projection = []): Select {
  const aggregates = new AggregateList(translation);
  const translate = (expression: Syntax.Expression): Expression =>
    translateExpression(translation, expression, (aggregate) => aggregates.add(aggregate));

  let pattern = translateGroup(translation, syntax.where ?? []);
  const columns = projection.flatMap((item): Column[] => {
    if ('expression' in item) return [{ variable: item.variable.value, expression: translate(item.expression) }];
    return item.termType === 'Variable' ? [{ variable: item.value }] : [];
  });
  let having = (syntax.having ?? []).map(translate);
  let ordering = (syntax.order ?? []).map(({ expression }) => translate(expression));
  const values = syntax.values ? [translateValues(syntax.values)] : [];

  if (syntax.group || aggregates.all.length > 0) {
    if (projection.length > columns.length) {
      throw translation.source.errorNear(['SELECT', '*'], 'SELECT * cannot be used with GROUP BY or aggregates');
    }
    const { input, keys } = translateGroupKeys(translation, pattern, syntax.group ?? []);
    const grouped = [...keys, ...values.flatMap(variablesInScope)];
    checkGrouped(translation, columns, grouped);
    having = having.map((condition) => aggregates.sampleAllBut(keys, condition));
    const sortable = [...grouped, ...columns.map(({ variable }) => variable)];
    ordering = ordering.map((key) => aggregates.sampleAllBut(sortable, key));
    pattern = { type: 'group', input, keys, aggregates: aggregates.all };
  }
  pattern = join([filtered(pattern, allOf(having)), ...values]);
  for (const { variable, expression } of columns) {
    if (expression) pattern = extend(translation, pattern, variable, expression);
  }
  const order = ordering.map((expression, i): OrderKey => {
    const variable = expression.type === 'variable' ? expression.name : translation.hiddenVariable();
    if (expression.type !== 'variable') pattern = extend(translation, pattern, variable, expression);
    return { variable, descending: syntax.order?.[i].descending ?? false };
  });
  return {
    type: 'select',
    input: pattern,
    order,
    variables:
      columns.length > 0
        ? columns.map(({ variable }) => variable)
        : variablesInScope(pattern).filter((variable) => !isHidden(variable)),
    distinct: syntax.distinct ?? false,
    offset: syntax.offset ?? 0,
    limit: syntax.limit ?? Number.POSITIVE_INFINITY,
  };
}

function translateGroupKeys(
  translation: Translation,
  where: Pattern,
  groupings: readonly Syntax.Grouping[],
): { input: Pattern; keys: string[] } {
  let input = where;
  const keys = groupings.map((grouping) => {
    const expression = translateExpression(translation, grouping.expression);
    const alias = grouping.variable?.value;
    if (expression.type === 'variable' && (alias ?? expression.name) === expression.name) return expression.name;
    const variable = alias ?? translation.hiddenVariable();
    input = extend(translation, input, variable, expression);
    return variable;
  });
  return { input, keys: unique(keys) };
}

function checkGrouped(translation: Translation, columns: readonly Column[], grouped: readonly string[]): void {
  const known = new Set(grouped);
  for (const { variable, expression } of columns) {
    const used = expression ? variablesOutsideExists(expression) : [variable];
    const stray = used.find((name) => !known.has(name) && !isHidden(name));
    if (stray) {
      throw translation.source.errorNear([`?${stray}`], `?${stray} must be in GROUP BY or inside an aggregate`);
    }
    known.add(variable);
  }
}

function variablesOutsideExists(expression: Expression): string[] {
  if (expression.type === 'call') return expression.args.flatMap(variablesOutsideExists);
  return expression.type === 'exists' ? [] : variablesOfExpression(expression);
}

/** A query's aggregates. One that is written twice, as in SELECT and HAVING, is computed once. */
class AggregateList {
  readonly all: Aggregate[] = [];
  readonly #variables = new Map<string, string>();
  readonly #translation: Translation;

  constructor(translation: Translation) {
    this.#translation = translation;
  }

  add(aggregate: Omit<Aggregate, 'variable'>): Expression {
    const key = JSON.stringify(aggregate);
    let variable = this.#variables.get(key);
    if (!variable) {
      variable = this.#translation.hiddenVariable();
      this.#variables.set(key, variable);
      this.all.push({ ...aggregate, variable });
    }
    return { type: 'variable', name: variable };
  }

  /** In HAVING and ORDER BY, a variable that is not grouped stands for a sample of its values. */
  sampleAllBut(kept: readonly string[], expression: Expression): Expression {
    if (expression.type === 'call') {
      return { ...expression, args: expression.args.map((argument) => this.sampleAllBut(kept, argument)) };
    }
    if (expression.type !== 'variable' || isHidden(expression.name) || kept.includes(expression.name)) {
      return expression;
    }
    return this.add({ name: 'SAMPLE', argument: expression, distinct: false });
  }
}
