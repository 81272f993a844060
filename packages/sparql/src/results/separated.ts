/** The W3C's CSV and TSV. They define no form for ASK, so its answer is one line. */
import { termFromText, XSD } from '@moraine/rdf/internal';
import type { ResultFormat } from './text-row.ts';

function csvField(text: string): string {
  const plain = text === '' || text[0] === '_' ? text : termFromText(text).value;
  return /[",\r\n]/.test(plain) ? `"${plain.replaceAll('"', '""')}"` : plain;
}

export const csvFormat: ResultFormat = {
  name: 'csv',
  mediaType: 'text/csv',
  boolean: (answer) => `${answer}\r\n`,
  head: (variables) => `${variables.join(',')}\r\n`,
  row: (_variables, row) => `${row.map(csvField).join(',')}\r\n`,
  tail: '',
};

const BARE_NUMBERS = new Map([
  [`${XSD}integer`, /^[+-]?\d+$/],
  [`${XSD}decimal`, /^[+-]?\d*\.\d+$/],
  [`${XSD}double`, /^[+-]?(\d+(\.\d*)?|\.\d+)[eE][+-]?\d+$/],
]);

/** A number is written bare where Turtle reads that back as the same term. */
function tsvField(text: string): string {
  const term = text[0] === '"' ? termFromText(text) : undefined;
  return term?.termType === 'Literal' && BARE_NUMBERS.get(term.datatype.value)?.test(term.value) ? term.value : text;
}

export const tsvFormat: ResultFormat = {
  name: 'tsv',
  mediaType: 'text/tab-separated-values',
  boolean: (answer) => `${answer}\n`,
  head: (variables) => `${variables.map((variable) => `?${variable}`).join('\t')}\n`,
  row: (_variables, row) => `${row.map(tsvField).join('\t')}\n`,
  tail: '',
};
