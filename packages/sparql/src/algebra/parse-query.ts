import { parseTokens, type Syntax } from '../syntax/grammar.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import { firstKeyword, type Token } from '../syntax/tokenizer.ts';
import type { PatternTerm, Query, Select, TriplePattern } from './algebra.ts';
import { type SelectSyntax, translateSelect } from './translate-select.ts';
import { Translation } from './translation.ts';

/** A language that extends SPARQL passes the `tokens` that are left once it has taken out its own clauses. */
export function parseQuery(
  source: QuerySource,
  tokens: readonly Token[] = source.tokens,
  customAggregates?: ReadonlySet<string>,
): Query {
  const syntax = parseTokens(source, tokens);
  if (syntax.type !== 'query') {
    throw source.errorAt(
      firstKeyword(tokens),
      `expected SELECT, CONSTRUCT, ASK or DESCRIBE${syntax.type ? ', not an update' : ''}`,
    );
  }
  return translateQuery(new Translation(source, customAggregates), syntax);
}

function translateQuery(translation: Translation, syntax: Syntax.Query): Query {
  const form = syntax.queryType;
  const select = translateSelect(translation, syntax as SelectSyntax, form === 'SELECT' ? syntax.variables : undefined);
  return {
    form,
    select,
    template: form === 'CONSTRUCT' ? ((syntax.template ?? []) as TriplePattern[]) : [],
    resources:
      form === 'DESCRIBE' ? (syntax.variables.filter((term) => term.termType !== 'Wildcard') as PatternTerm[]) : [],
    dataset: syntax.from,
  };
}

/** What must be evaluated to answer a query. For ASK, that is whether there is one solution. */
export function solutionsOf({ form, select }: Query): Select {
  return form === 'ASK' ? { ...select, order: [], variables: [], limit: Math.min(1, select.limit) } : select;
}
