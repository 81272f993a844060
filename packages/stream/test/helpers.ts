import { factory, toNTriples } from '@moraine/rdf';
import { termFromText } from '@moraine/rdf/internal';
import { StreamEngine } from '../src/index.ts';

const XSD = 'http://www.w3.org/2001/XMLSchema#';
export const typed = (lexical, type) => `"${lexical}"^^<${XSD}${type}>`;
export const int = (number) => typed(number, 'integer');

/** A quad from three or four terms in N-Triples syntax. */
export const quad = (...texts) => factory.quad(...(texts.map(termFromText) as [never, never, never]));
export const event = (time, ...triples) => ({ time, quads: triples.map((triple) => quad(...triple)) });

/** An event that says `<urn:subject> <urn:v> value`. */
export const reading = (time, value, subject = `e${time}`) => event(time, [`<urn:${subject}>`, '<urn:v>', int(value)]);

export function describeEvent({ time, quads }) {
  const terms = quads.flatMap(({ subject, predicate, object, graph }) => [subject, predicate, object, graph]);
  return `${time} ${terms.map((term) => (term.termType === 'DefaultGraph' ? '.' : toNTriples(term))).join(' ')}`;
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export function rspql(select, window, { operator = 'RStream', where = '?s :v ?v', rest = '' } = {}) {
  return `PREFIX : <urn:> REGISTER ${operator} :out AS SELECT ${select}
    FROM NAMED WINDOW :w ON STREAM :s [${window}] WHERE { WINDOW :w { ${where} } } ${rest}`;
}

/** Each report as its timestamp and its sorted rows, with the values of a row joined by commas. */
export function brief(reports) {
  return reports.map(({ timestamp, bindings }) => [
    timestamp,
    ...bindings.map((row) => [...row.values()].map(({ value }) => value).join()).sort(),
  ]);
}

/** Runs a query over the one stream `urn:s`. */
export async function runQuery(text, events, options = {}) {
  await using engine = await StreamEngine.open();
  const query = await engine.register(text, options);
  const reports = collect(query);
  await engine.add('urn:s', events);
  await engine.closeStream('urn:s');
  return { reports: await reports, lateEvents: query.lateEvents };
}
