import { isLanguageTag, literalText, RDF_LANG_STRING } from '@moraine/rdf/internal';
import {
  boolean,
  datatypeOf,
  iri,
  isLiteral,
  lexicalOf,
  string,
  textOfValue,
  type Value,
  valueFromText,
} from '../values/value.ts';
import { anyValue, define, type FunctionDefinition, type FunctionTable, plainString } from './definition.ts';

function test(holds: (value: Value) => boolean): FunctionDefinition {
  return define([anyValue], (value) => boolean(holds(value)));
}

export const TERM_FUNCTIONS: FunctionTable = {
  ISIRI: test((value) => value.kind === 'iri'),
  ISURI: test((value) => value.kind === 'iri'),
  ISBLANK: test((value) => value.kind === 'blank'),
  ISLITERAL: test(isLiteral),
  ISNUMERIC: test((value) => value.kind === 'numeric'),
  SAMETERM: define([anyValue, anyValue], (a, b) => boolean(textOfValue(a) === textOfValue(b))),
  STR: define([anyValue], (value) => (value.kind === 'blank' ? undefined : string(lexicalOf(value)))),
  LANG: define([anyValue], (value) =>
    isLiteral(value) ? string(value.kind === 'string' ? value.language : '') : undefined,
  ),
  DATATYPE: define([anyValue], (value) => {
    const datatype = datatypeOf(value);
    return datatype === undefined ? undefined : iri(datatype);
  }),
  STRDT: define([plainString, anyValue], ({ lexical }, datatype) =>
    datatype.kind === 'iri' && datatype.lexical !== RDF_LANG_STRING
      ? valueFromText(literalText(lexical, datatype.lexical))
      : undefined,
  ),
  STRLANG: define([plainString, plainString], ({ lexical }, { lexical: tag }) =>
    isLanguageTag(tag) ? string(lexical, tag.toLowerCase()) : undefined,
  ),
};
