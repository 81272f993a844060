/**
 * The one module that knows sparqljs. It gets a plain rewriting of our tokens, so that escapes, prefixes,
 * relative IRIs and positions never depend on it.
 */
import { factory } from '@moraine/rdf';
import { literalText, XSD } from '@moraine/rdf/internal';
import type * as RDF from '@rdfjs/types';
import sparqljs from 'sparqljs';
import type { QuerySource } from './query-source.ts';
import { isToken, type Token } from './tokenizer.ts';

export type * as Syntax from 'sparqljs';

/** Put before every IRI, so that the parser takes it for absolute and leaves it alone. */
const IRI_GUARD = 'guarded:';
const MOST_SUGGESTIONS = 6;

const unguardingFactory: RDF.DataFactory = Object.assign(Object.create(factory), {
  namedNode: (iri: string) => factory.namedNode(iri.startsWith(IRI_GUARD) ? iri.slice(IRI_GUARD.length) : iri),
});

/** The parts of the generated parser that tell where it stopped. */
interface GeneratedParser extends sparqljs.SparqlParser {
  lexer: { next(): unknown; matched: string; match: string };
}

export function parseTokens(source: QuerySource, tokens: readonly Token[]): sparqljs.SparqlQuery {
  const words = rewrite(source, tokens);
  const options = { factory: unguardingFactory, skipValidation: true };
  const parser = new sparqljs.Parser(options) as GeneratedParser;
  const { lexer } = parser;
  let offset = 0;
  parser.lexer = Object.assign(Object.create(lexer), {
    next(this: GeneratedParser['lexer']): unknown {
      offset = this.matched.length;
      return lexer.next.call(this);
    },
  });
  try {
    return parser.parse(words.join(' '));
  } catch (error) {
    let end = 0;
    const index = words.findIndex((word) => {
      end += word.length + 1;
      return end > offset + 1;
    });
    throw explain(source, tokens[index], error as ParserError);
  }
}

type ParserError = Error & { hash?: { expected?: string[] } };

function explain(source: QuerySource, token: Token | undefined, error: ParserError): Error {
  if (!error.hash) {
    const reason = error.message[0].toLowerCase() + error.message.slice(1);
    const variable = reason.match(/\((\?.+)\)$/)?.[1];
    if (!variable) return source.errorAt(token, reason);
    return source.errorNear(reason.includes('same name') ? [variable] : ['AS', variable], reason);
  }
  const expected = [...new Set(error.hash.expected?.map(describeTerminal))];
  const hint = expected.length > 0 && expected.length <= MOST_SUGGESTIONS ? `; expected ${expected.join(' or ')}` : '';
  return source.errorAt(token, `${token ? `unexpected ${source.quote(token)}` : 'the query ends too early'}${hint}`);
}

const TERMINAL_NAMES = new Map(
  Object.entries({
    IRIREF: 'an IRI',
    PNAME_NS: 'a prefixed name',
    PNAME_LN: 'a prefixed name',
    VAR: 'a variable',
    INTEGER: 'an integer',
    NIL: '"("',
    EOF: 'the end of the query',
  }),
);

function describeTerminal(quoted: string): string {
  const terminal = quoted.slice(1, -1);
  return TERMINAL_NAMES.get(terminal) ?? `"${terminal}"`;
}

function rewrite(source: QuerySource, tokens: readonly Token[]): string[] {
  const open: string[] = [];
  return tokens.map((token) => {
    if (isToken(token, '(') || isToken(token, '{')) open.push(token.value);
    if (isToken(token, ')') || isToken(token, '}')) open.pop();
    switch (token.type) {
      case 'relativeIri':
        throw source.errorAt(token, `${source.quote(token)} is a relative IRI, and the query has no BASE`);
      case 'iri':
        return `<${IRI_GUARD}${token.value}>`;
      case 'variable':
        return `?${token.value}`;
      case 'blankNode':
        return `_:e_${token.value}`;
      case 'string':
        return literalText(token.value);
      case 'language':
        return `@${token.value}`;
      case 'number':
        return rewriteNumber(token.value, open.at(-1) === '(');
      default:
        return token.value;
    }
  });
}

/** The parser drops a plus sign and lowers an "E", which would make another term of the number. */
function rewriteNumber(number: string, inParentheses: boolean): string {
  const signMayBeOperator = inParentheses && '+-'.includes(number[0]);
  if (signMayBeOperator || (number[0] !== '+' && !number.includes('E'))) return number;
  const type = number.toUpperCase().includes('E') ? 'double' : number.includes('.') ? 'decimal' : 'integer';
  return literalText(number, XSD + type);
}
