import { factory, toNTriples } from '@moraine/rdf';
import { termFromText } from '@moraine/rdf/internal';
import { rowText } from '../../../../test/support/oxigraph.ts';
import { RdfStore } from '../../src/index.ts';

export const PREFIX = 'PREFIX : <urn:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>';

/** A quad from three or four terms in N-Triples syntax. */
export const quad = (...texts) => factory.quad(...(texts.map(termFromText) as [never, never, never]));

export async function storeWith(trig, path?) {
  const store = await RdfStore.open(path);
  await store.load(`${PREFIX} ${trig}`, { format: 'trig' });
  return store;
}

export function rowTexts(rows) {
  return rows.map((row) =>
    rowText(Object.fromEntries([...row].map(([variable, term]) => [variable, toNTriples(term)]))),
  );
}

/** Each row as its values, joined by commas, without the `urn:` of IRIs. */
export async function select(reader, query, options?) {
  const rows = await reader.query(`${PREFIX} ${query}`, options);
  return rows.map((row) => [...row.values()].map(({ value }) => value.replace('urn:', '')).join());
}

export async function dumpLines(reader) {
  return (await reader.dump()).split('\n').filter(Boolean).sort();
}

export function lines(count, lineOf) {
  return Array.from({ length: count }, (_, i) => lineOf(i)).join('\n');
}
