import { isWritableIri } from '@moraine/rdf/internal';
import { absoluteIri } from '../iris.ts';
import { iri } from '../values/value.ts';
import { CASTS } from './casts.ts';
import { DATE_FUNCTIONS } from './date-functions.ts';
import { anyValue, define, type FunctionDefinition, type FunctionTable, plainString } from './definition.ts';
import { JANUS_FUNCTIONS } from './janus-functions.ts';
import { OPERATORS } from './operators.ts';
import { STRING_FUNCTIONS } from './string-functions.ts';
import { TERM_FUNCTIONS } from './term-functions.ts';

function makeIri(base: string | undefined): FunctionDefinition {
  return define([anyValue], (value) => {
    if (value.kind === 'iri') return value;
    const absolute = plainString(value) ? absoluteIri(value.lexical, base) : undefined;
    return absolute !== undefined && isWritableIri(absolute) ? iri(absolute) : undefined;
  });
}

const BUILT_IN: FunctionTable = {
  ...OPERATORS,
  ...TERM_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...CASTS,
  ...JANUS_FUNCTIONS,
};

/** A built-in function whose result depends on its arguments alone. */
export function pureFunction(name: string, baseIRI: string | undefined): FunctionDefinition | undefined {
  return name === 'IRI' || name === 'URI' ? makeIri(baseIRI) : BUILT_IN[name];
}
