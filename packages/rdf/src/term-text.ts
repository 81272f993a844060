/**
 * A term's text is its canonical N-Triples form. Equal terms have equal texts and no text holds a line break,
 * so one string serves as dictionary key, stored form and output. The default graph's text is empty.
 */
import type * as RDF from '@rdfjs/types';
import { MoraineError } from './errors.ts';
import { factory, type Term, XSD_STRING } from './terms.ts';

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: the N-Triples grammar names these ranges
const NEEDS_ESCAPE = /["\\\u0000-\u001f\u007f]/g;
const NOT_IN_IRI = /[\u0000- <>"{}|^`\\\p{Surrogate}]/u;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: see above
// No white space, but for U+1680 and U+FEFF, which N-Triples allows.
const BLANK_LABEL = /^[^ \u00a0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\p{Cc}<>"\p{Surrogate}]+$/u;
const SCHEME = /^[a-z][a-z0-9+.-]*:/i;
// A repeated group would be plainer, but overflows the stack on a long input.
const LANGUAGE_TAG = /^(?!.*--)[a-z]+(?:-[a-z0-9-]*[a-z0-9])?$/i;
const LONE_SURROGATE = /\p{Surrogate}/u;

const ESCAPES = new Map(
  Object.entries({ '"': '\\"', '\\': '\\\\', '\b': '\\b', '\t': '\\t', '\n': '\\n', '\f': '\\f', '\r': '\\r' }),
);

function escapeCharacter(character: string): string {
  return ESCAPES.get(character) ?? `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Whether N-Triples can write this between angle brackets. */
export function isWritableIri(iri: string): boolean {
  return !NOT_IN_IRI.test(iri);
}

export function isAbsoluteIri(iri: string): boolean {
  return SCHEME.test(iri) && isWritableIri(iri);
}

/** Whether UTF-8 can write this. */
export function isUnicode(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

export function isLanguageTag(tag: string): boolean {
  return LANGUAGE_TAG.test(tag);
}

/** The text of a literal whose parts are known to be well formed. */
export function literalText(lexical: string, datatype: string = XSD_STRING, language = ''): string {
  const quoted = `"${lexical.replace(NEEDS_ESCAPE, escapeCharacter)}"`;
  if (language) return `${quoted}@${language.toLowerCase()}`;
  return datatype === XSD_STRING ? quoted : `${quoted}^^<${datatype}>`;
}

/** A term in N-Triples syntax. Throws `INVALID_TERM` for one that N-Triples cannot write. */
export function toNTriples(term: RDF.Term): string {
  if (typeof term?.value !== 'string') throw new MoraineError('INVALID_TERM', 'expected an RDF/JS term');
  switch (term.termType) {
    case 'NamedNode':
      return `<${checkedIri(term.value)}>`;
    case 'BlankNode':
      if (!BLANK_LABEL.test(term.value)) throw invalid('blank node label', term.value);
      return `_:${term.value}`;
    case 'Literal':
      if (!isUnicode(term.value)) throw invalid('Unicode string', term.value);
      if (term.language && !isLanguageTag(term.language)) throw invalid('language tag', term.language);
      if (term.direction) throw new MoraineError('INVALID_TERM', 'literals with a base direction are not supported');
      return literalText(term.value, checkedIri(term.datatype?.value ?? XSD_STRING), term.language);
    default:
      throw new MoraineError('INVALID_TERM', `expected an IRI, a blank node or a literal, found a ${term.termType}`);
  }
}

function checkedIri(iri: string): string {
  if (!isWritableIri(iri)) throw invalid('IRI', iri);
  return iri;
}

function invalid(what: string, value: string): MoraineError {
  return new MoraineError('INVALID_TERM', `${JSON.stringify(value.slice(0, 200))} is not a valid ${what}`);
}

/** The inverse of `toNTriples`. It trusts its input to be canonical. */
export function termFromText(text: string): Term {
  if (text[0] === '<') return factory.namedNode(text.slice(1, -1));
  if (text[0] === '_') return factory.blankNode(text.slice(2));
  const end = text.lastIndexOf('"') + 1;
  const lexical = text.includes('\\') ? unescaped(text.slice(0, end)) : text.slice(1, end - 1);
  if (end === text.length) return factory.literal(lexical);
  return factory.literal(lexical, text[end] === '@' ? text.slice(end + 1) : factory.namedNode(text.slice(end + 3, -1)));
}

function unescaped(quoted: string): string {
  try {
    // Canonical escapes are a subset of JSON's.
    return JSON.parse(quoted);
  } catch (cause) {
    throw new MoraineError('CORRUPTION', 'a stored literal is damaged', {}, { cause });
  }
}
