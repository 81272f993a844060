import { hash } from 'node:crypto';
import { integer } from '../values/numeric.ts';
import { boolean, checkStringLength, type StringValue, string, type Value } from '../values/value.ts';
import { aNumber, anyString, define, type FunctionDefinition, type FunctionTable, plainString } from './definition.ts';
import { matches, replaceAll } from './regex.ts';

/** A function of a string and a part of it, which must have the same language or none. */
function search(body: (text: StringValue, part: string) => Value | undefined): FunctionDefinition {
  return define([anyString, anyString], (text, part) =>
    part.language === '' || part.language === text.language ? body(text, part.lexical) : undefined,
  );
}

function split(side: (text: string, at: number, part: string) => string): FunctionDefinition {
  return search(({ lexical, language }, part) => {
    const at = lexical.indexOf(part);
    return at < 0 ? string('') : string(side(lexical, at, part), language);
  });
}

/** SPARQL counts code points, which for most text are the string's own units. */
function charactersOf(text: string): string | string[] {
  return /[\ud800-\udbff]/.test(text) ? [...text] : text;
}

function digest(algorithm: string): FunctionDefinition {
  return define([plainString], ({ lexical }) => string(hash(algorithm, lexical)));
}

function concat(...args: Value[]): Value | undefined {
  if (!args.every(anyString)) return undefined;
  checkStringLength(args.reduce((length, { lexical }) => length + lexical.length, 0));
  const language = args[0]?.language ?? '';
  return string(
    args.map(({ lexical }) => lexical).join(''),
    args.every((arg) => arg.language === language) ? language : '',
  );
}

export const STRING_FUNCTIONS: FunctionTable = {
  STRLEN: define([anyString], ({ lexical }) => integer(charactersOf(lexical).length)),
  SUBSTR: define(
    [anyString, aNumber, aNumber],
    ({ lexical, language }, start, length) => {
      const from = Math.round(start.number) - 1;
      const to = length ? from + Math.round(length.number) : Number.POSITIVE_INFINITY;
      const part = charactersOf(lexical).slice(Math.max(from, 0), Math.max(to, 0));
      return string(typeof part === 'string' ? part : part.join(''), language);
    },
    1,
  ),
  UCASE: define([anyString], ({ lexical, language }) => string(lexical.toUpperCase(), language)),
  LCASE: define([anyString], ({ lexical, language }) => string(lexical.toLowerCase(), language)),
  STRSTARTS: search(({ lexical }, part) => boolean(lexical.startsWith(part))),
  STRENDS: search(({ lexical }, part) => boolean(lexical.endsWith(part))),
  CONTAINS: search(({ lexical }, part) => boolean(lexical.includes(part))),
  STRBEFORE: split((text, at) => text.slice(0, at)),
  STRAFTER: split((text, at, part) => text.slice(at + part.length)),
  ENCODE_FOR_URI: define([anyString], ({ lexical }) =>
    string(
      encodeURIComponent(lexical).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`),
    ),
  ),
  CONCAT: { arity: [0, Number.POSITIVE_INFINITY], apply: concat },
  LANGMATCHES: define([plainString, plainString], ({ lexical: tag }, { lexical: range }) =>
    boolean(range === '*' ? tag !== '' : `${tag}-`.toLowerCase().startsWith(`${range}-`.toLowerCase())),
  ),
  REGEX: define(
    [anyString, plainString, plainString],
    (text, pattern, flags) => {
      const found = matches(text.lexical, pattern.lexical, flags?.lexical ?? '');
      return found === undefined ? undefined : boolean(found);
    },
    1,
  ),
  REPLACE: define(
    [anyString, plainString, plainString, plainString],
    (text, pattern, replacement, flags) => {
      const replaced = replaceAll(text.lexical, pattern.lexical, replacement.lexical, flags?.lexical ?? '');
      return replaced === undefined ? undefined : string(replaced, text.language);
    },
    1,
  ),
  MD5: digest('md5'),
  SHA1: digest('sha1'),
  SHA256: digest('sha256'),
  SHA384: digest('sha384'),
  SHA512: digest('sha512'),
};
