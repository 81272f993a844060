import { createRequire } from 'node:module';

export const oxigraph = createRequire(import.meta.url)('oxigraph');

const XSD = 'http://www.w3.org/2001/XMLSchema#';

/** Oxigraph spells computed floating numbers in its own way, so those are compared by value. */
function comparable(text) {
  const [, lexical, type] = /^"(.*)"\^\^<.*#(double|float)>$/.exec(text) ?? [];
  return type ? `${Number(lexical.replace('INF', 'Infinity')).toPrecision(type === 'float' ? 6 : 14)}^^${type}` : text;
}

function textOf({ type, value, datatype, 'xml:lang': language }) {
  if (type !== 'literal') return type === 'uri' ? `<${value}>` : `_:${value}`;
  const suffix = language ? `@${language}` : datatype && datatype !== `${XSD}string` ? `^^<${datatype}>` : '';
  return JSON.stringify(value) + suffix;
}

/** A row as one string, whatever the order of its variables. */
export function rowText(row) {
  return Object.entries(row)
    .map(([variable, text]) => `?${variable}=${comparable(text as string)}`)
    .sort()
    .join(' ');
}

/** What Oxigraph answers to a SELECT over these N-Quads, in its order. */
export function oxigraphRows(nquads, query) {
  const store = new oxigraph.Store();
  try {
    store.load(nquads, { format: 'application/n-quads' });
    const { results } = JSON.parse(store.query(query, { results_format: 'json' }));
    return results.bindings.map((row) =>
      rowText(Object.fromEntries(Object.entries(row).map(([variable, term]) => [variable, textOf(term as never)]))),
    );
  } finally {
    store.free();
  }
}
