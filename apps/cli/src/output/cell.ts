import type { Term } from '@moraine/rdf';
import { XSD, XSD_STRING } from '@moraine/rdf/internal';

/** A value as people read it: without brackets, quotes or datatype. */
export interface Cell {
  readonly text: string;
  readonly isNumber: boolean;
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function textCell(text: string): Cell {
  return { text, isNumber: false };
}

export function termCell(term: Term | undefined): Cell {
  if (term?.termType !== 'Literal')
    return textCell(term?.termType === 'BlankNode' ? `_:${term.value}` : (term?.value ?? ''));
  const datatype = term.datatype.value;
  return { text: term.value, isNumber: datatype.startsWith(XSD) && datatype !== XSD_STRING && NUMBER.test(term.value) };
}
