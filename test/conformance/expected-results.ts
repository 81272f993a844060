/** Reads the suites' result files, with parsers that we did not write. */
import { Readable } from 'node:stream';
import { DataFactory, Parser } from 'n3';
import { SparqlXmlParser } from 'sparqlxml-parse';
import { oxigraph } from '../support/oxigraph.ts';
import { nodesOfType, readUrl } from './manifests.ts';

export function parseGraph(url, baseIRI = url) {
  if (!url.endsWith('.rdf')) return new Parser({ baseIRI }).parse(readUrl(url));
  const quads = oxigraph.parse(readUrl(url), { format: 'application/rdf+xml', base_iri: baseIRI });
  return new Parser().parse(quads.map((quad) => `${quad} .\n`).join(''));
}

export async function parseXmlResults(text) {
  const parser = new SparqlXmlParser();
  if (text.includes('<boolean>')) return parser.parseXmlBooleanStream(Readable.from([text]));
  const stream = parser.parseXmlResultsStream(Readable.from([text]));
  const results = { variables: [], rows: [] };
  await new Promise((resolve, reject) => {
    stream.on('variables', (variables) => results.variables.push(...variables.map(({ value }) => value)));
    stream
      .on('data', (row) => results.rows.push(new Map(Object.entries(row))))
      .on('end', resolve)
      .on('error', reject);
  });
  return results;
}

export function parseJsonResults(text) {
  const { head, results, boolean } = JSON.parse(text);
  const toTerm = ({ type, value, datatype, 'xml:lang': language }) => {
    if (type === 'uri' || type === 'bnode')
      return type === 'uri' ? DataFactory.namedNode(value) : DataFactory.blankNode(value);
    return DataFactory.literal(value, language ?? (datatype && DataFactory.namedNode(datatype)));
  };
  const toRow = (row) => new Map(Object.entries(row).map(([variable, term]) => [variable, toTerm(term as never)]));
  return boolean ?? { variables: head.vars, rows: results.bindings.map(toRow) };
}

function parseSeparated(text, split, toTerm) {
  const [header, ...lines] = text
    .replace(/\r?\n$/, '')
    .split(/\r?\n/)
    .map(split);
  const variables = header.map((name) => name.replace('?', ''));
  const toRow = (cells) => new Map(cells.flatMap((cell, i) => (cell === '' ? [] : [[variables[i], toTerm(cell)]])));
  return { variables, rows: lines.map(toRow) };
}

export function parseTsvResults(text) {
  const toTerm = (cell) => new Parser({ blankNodePrefix: '' }).parse(`<urn:s> <urn:p> ${cell} .`)[0].object;
  return parseSeparated(text, (line) => line.split('\t'), toTerm);
}

/** CSV keeps no types, so a cell is compared as written, quotes and all. */
export function parseCsvResults(text) {
  const toTerm = (cell) => (cell.startsWith('_:') ? DataFactory.blankNode(cell.slice(2)) : DataFactory.literal(cell));
  return parseSeparated(text, (line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/), toTerm);
}

/** The older suites describe a result set in RDF. */
export function resultSetIn(quads) {
  const [set] = nodesOfType(quads, 'ResultSet');
  if (set.one('boolean')) return set.one('boolean').value === 'true';
  const solutions = set.all('solution').sort((a, b) => a.one('index')?.value - b.one('index')?.value);
  return {
    variables: set.all('resultVariable').map(({ value }) => value),
    rows: solutions.map(
      (one) => new Map(one.all('binding').map((binding) => [binding.one('variable').value, binding.one('value').term])),
    ),
    isUnordered: solutions.some((one) => !one.one('index')),
  };
}
