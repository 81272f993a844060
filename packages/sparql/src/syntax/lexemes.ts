import { literalText, XSD } from '@moraine/rdf/internal';
import type { QuerySource } from './query-source.ts';
import { isToken, type Token } from './tokenizer.ts';

/** Put before every IRI, so that the parser takes it for absolute and leaves it alone. */
export const IRI_GUARD = 'guarded:';

/** A token as the generated parser takes it. Without a `terminal`, its own lexer names it from the text. */
export interface Lexeme {
  readonly token: Token;
  readonly text: string;
  readonly terminal?: string;
}

/** What the grammar takes for one terminal. */
const PAIRS = new Set(['( )', '[ ]', 'INSERT DATA', 'DELETE DATA', 'DELETE WHERE']);

export function toLexemes(source: QuerySource, tokens: readonly Token[]): Lexeme[] {
  const lexemes: Lexeme[] = [];
  const open: string[] = [];
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i];
    const { type, value } = token;
    const next = tokens[i + 1];
    if (type === 'number') {
      lexemes.push(...numberLexemes(token, open.at(-1) === '('));
    } else if (type !== 'word' && type !== 'symbol') {
      lexemes.push(termLexeme(source, token));
    } else if (isToken(next, next?.value) && PAIRS.has(`${value} ${next.value}`)) {
      lexemes.push({ token, text: `${value} ${tokens[++i].value}` });
    } else {
      if (value === '(' || value === '{') open.push(value);
      if (value === ')' || value === '}') open.pop();
      lexemes.push({ token, text: value });
    }
  }
  return lexemes;
}

function termLexeme(source: QuerySource, token: Token): Lexeme {
  const { value } = token;
  switch (token.type) {
    case 'iri':
      return { token, terminal: 'IRIREF', text: `<${IRI_GUARD}${value}>` };
    case 'variable':
      return { token, terminal: 'VAR', text: `?${value}` };
    case 'blankNode':
      return { token, terminal: 'BLANK_NODE_LABEL', text: `_:e_${value}` };
    case 'string':
      return { token, terminal: 'STRING_LITERAL2', text: literalText(value) };
    case 'prefixedName':
      return { token, terminal: value.indexOf(':') === value.length - 1 ? 'PNAME_NS' : 'PNAME_LN', text: value };
    case 'language':
      return { token, text: `@${value}` };
    default:
      throw source.errorAt(token, `${source.quote(token)} is a relative IRI, and the query has no BASE`);
  }
}

/** The parser drops a plus sign and lowers an "E", which would make another term; so those are spelt out. */
function numberLexemes(token: Token, inParentheses: boolean): Lexeme[] {
  const number = token.value;
  const type = number.toUpperCase().includes('E') ? 'double' : number.includes('.') ? 'decimal' : 'integer';
  const sign = number[0] === '+' ? '_POSITIVE' : number[0] === '-' ? '_NEGATIVE' : '';
  const signMayBeOperator = inParentheses && sign !== '';
  if (signMayBeOperator || (number[0] !== '+' && !number.includes('E'))) {
    return [{ token, terminal: type.toUpperCase() + sign, text: number }];
  }
  return [
    { token, terminal: 'STRING_LITERAL2', text: `"${number}"` },
    { token, text: '^^' },
    { token, terminal: 'IRIREF', text: `<${IRI_GUARD}${XSD}${type}>` },
  ];
}
