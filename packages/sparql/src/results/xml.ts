import type { Term } from '@moraine/rdf';
import { escapeXml, XSD_STRING } from '@moraine/rdf/internal';
import { type ResultFormat, toBindings } from './text-row.ts';

const START = '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n';

function element(term: Term): string {
  const text = escapeXml(term.value);
  if (term.termType !== 'Literal')
    return term.termType === 'NamedNode' ? `<uri>${text}</uri>` : `<bnode>${text}</bnode>`;
  if (term.language) return `<literal xml:lang="${term.language}">${text}</literal>`;
  const datatype = term.datatype.value === XSD_STRING ? '' : ` datatype="${escapeXml(term.datatype.value)}"`;
  return `<literal${datatype}>${text}</literal>`;
}

export const xmlFormat: ResultFormat = {
  name: 'xml',
  mediaType: 'application/sparql-results+xml',
  boolean: (answer) => `${START}<head/>\n<boolean>${answer}</boolean>\n</sparql>\n`,
  head: (variables) =>
    `${START}<head>${variables.map((name) => `<variable name="${name}"/>`).join('')}</head>\n<results>\n`,
  row(variables, row) {
    const bindings = [...toBindings(variables, row)].map(
      ([name, term]) => `<binding name="${name}">${element(term)}</binding>`,
    );
    return `<result>${bindings.join('')}</result>\n`;
  },
  tail: '</results>\n</sparql>\n',
};
