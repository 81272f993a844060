import { factory } from '@moraine/rdf';
import type * as RDF from '@rdfjs/types';
import { LIMITS } from '../limits.ts';
import type { QuerySource } from '../syntax/query-source.ts';

/** What the steps from syntax tree to algebra share for one query. */
export class Translation {
  readonly source: QuerySource;
  /** The IRIs, in angle brackets, that name aggregates; the syntax alone does not tell them from functions. */
  readonly customAggregates: ReadonlySet<string>;
  readonly #blankNodeOwners = new Map<string, object>();
  #hiddenVariables = 0;
  #patterns = 0;

  constructor(source: QuerySource, customAggregates: ReadonlySet<string> = new Set()) {
    this.source = source;
    this.customAggregates = customAggregates;
  }

  hiddenVariable(): string {
    return `#${++this.#hiddenVariables}`;
  }

  /** A blank node in a pattern is a variable that belongs to one basic graph pattern. */
  variableForBlankNode(node: RDF.BlankNode, basicPattern: object): RDF.Variable {
    if ((this.#blankNodeOwners.get(node.value) ?? basicPattern) !== basicPattern) {
      const label = `_:${node.value.slice('e_'.length)}`;
      throw this.source.errorNear([label], `${label} is used in two basic graph patterns; use a variable`);
    }
    this.#blankNodeOwners.set(node.value, basicPattern);
    return factory.variable?.(`#${node.value}`) as RDF.Variable;
  }

  countPattern(): void {
    if (++this.#patterns > LIMITS.patterns) {
      throw this.source.errorNear([], `the query has more than ${LIMITS.patterns} patterns`, 'LIMIT_EXCEEDED');
    }
  }
}
