import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { FUNCTIONS, SPARQL_KEYWORDS, STREAM_KEYWORDS } from './vocabulary.ts';

/** The key under which `/api/explain` takes the text. */
export type Dialect = 'janusql' | 'sparql';

interface State {
  /** The quotes that will end the long string we are in. */
  closing?: string;
}

// Whole tokens come before words, so that a keyword inside a name or a string is none.
const TOKENS: [RegExp, string][] = [
  [/^#.*/, 'comment'],
  [/^<[^\s<>"{}|^`]*>/, 'url'],
  [/^[?$][\p{L}\p{N}_]+/u, 'variableName'],
  [/^(?:"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|@[a-z]+(?:-[a-z\d]+)*)/i, 'string'],
  [/^(?:[\p{L}_][\p{L}\p{N}_-]*)?:(?:\.*(?:[\p{L}\p{N}_:%-]|\\.))*/u, 'url'],
  [/^(?:\d*\.)?\d+(?:e[+-]?\d+)?/i, 'number'],
  [/^(?:P(?=T?\d)[\d.YMWDTHS]+|true|false)\b/i, 'number'],
];

function longString(stream: StringStream, state: State): string {
  while (state.closing && !stream.eol()) {
    if (stream.match(state.closing)) state.closing = undefined;
    else if (stream.next() === '\\') stream.next();
  }
  return 'string';
}

function token(stream: StringStream, state: State, kinds: Map<string, string>): string | null {
  if (!state.closing && stream.match(/^(?:"""|''')/)) state.closing = stream.current();
  if (state.closing) return longString(stream, state);
  if (stream.eatSpace()) return null;
  for (const [pattern, kind] of TOKENS) if (stream.match(pattern)) return kind;
  if (stream.match(/^\w+/)) return kinds.get(stream.current().toUpperCase()) ?? null;
  stream.next();
  return 'punctuation';
}

function complete(context: CompletionContext, words: Completion[]): CompletionResult | null {
  const typed = context.matchBefore(/[?$:]?[\p{L}\p{N}_]*/u);
  if (!typed || typed.text.startsWith(':')) return null;
  if (!/^[?$]/.test(typed.text)) return { from: typed.from, options: words };
  const variables = new Set(context.state.doc.toString().match(/[?$][\p{L}\p{N}_]+/gu));
  variables.delete(typed.text);
  return { from: typed.from, options: [...variables].map((label) => ({ label })) };
}

const highlighting = HighlightStyle.define([
  { tag: tags.keyword, class: 'syntax-keyword' },
  { tag: tags.macroName, class: 'syntax-function' },
  { tag: tags.variableName, class: 'syntax-variable' },
  { tag: tags.url, class: 'syntax-iri' },
  { tag: tags.string, class: 'syntax-string' },
  { tag: tags.number, class: 'syntax-number' },
  { tag: [tags.comment, tags.punctuation], class: 'syntax-quiet' },
]);

export function language(dialect: Dialect): Extension {
  const keywords = dialect === 'sparql' ? SPARQL_KEYWORDS : [...SPARQL_KEYWORDS, ...STREAM_KEYWORDS];
  const kinds = new Map([
    ...[...keywords, 'a'].map((word) => [word.toUpperCase(), 'keyword'] as const),
    ...FUNCTIONS.map((word) => [word.toUpperCase(), 'macroName'] as const),
  ]);
  const words = [...keywords, ...FUNCTIONS].map((label) => ({ label }));
  return [
    StreamLanguage.define<State>({
      startState: () => ({}),
      token: (stream, state) => token(stream, state, kinds),
      languageData: {
        commentTokens: { line: '#' },
        autocomplete: (context: CompletionContext) => complete(context, words),
      },
    }),
    syntaxHighlighting(highlighting),
  ];
}
