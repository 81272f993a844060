import { expect } from '@jest/globals';
import { DataFactory } from 'n3';
import { isomorphic } from 'rdf-isomorphic';

const { blankNode, literal, namedNode, quad } = DataFactory;
const XSD = 'http://www.w3.org/2001/XMLSchema#';

function termText(term) {
  if (term.termType !== 'Literal') return term.termType === 'BlankNode' ? `_:${term.value}` : term.value;
  return `${JSON.stringify(term.value)}${term.language ? `@${term.language.toLowerCase()}` : `^^${term.datatype.value}`}`;
}

function plainTerm(term) {
  return term.termType === 'Literal'
    ? literal(term.value, term.language?.toLowerCase() || namedNode(term.datatype.value))
    : term;
}

export function expectSameQuads(actual, expected) {
  const distinct = (quads) =>
    new Map(
      quads.map((q) => [
        [q.subject, q.predicate, q.object, q.graph].map(termText).join(' '),
        quad(q.subject, q.predicate, plainTerm(q.object), q.graph),
      ]),
    );
  const [got, wanted] = [distinct(actual), distinct(expected)];
  expect(actual).toHaveLength(got.size);
  if (isomorphic([...got.values()], [...wanted.values()])) return;
  expect([...got.keys()].sort()).toEqual([...wanted.keys()].sort());
}

/**
 * SPARQL fixes the value and datatype of a computed number, not its spelling, and the suites spell it in several ways
 * ("3", "3.0", "3.0E0"). The exceptions that fail on this alone are checked again with one spelling, in computed columns.
 */
function respelt(term) {
  const type = term.termType === 'Literal' ? term.datatype.value.slice(XSD.length) : '';
  if (type === 'decimal') return literal(term.value.replace(/(\.\d*?)0+$/, '$1').replace(/\.$/, ''), term.datatype);
  return (type === 'double' || type === 'float') && Number.isFinite(Number(term.value))
    ? literal(String(Number(term.value)), term.datatype)
    : term;
}

/** Rows become a graph, so that one renaming of blank nodes must fit all of them. */
export function expectSameRows(actual, expected, { isOrdered, computed }) {
  const asQuads = (rows) => {
    const copies = new Map();
    return rows.flatMap((row, i) => {
      const cells = [...row].map(([variable, term]) => [
        namedNode(variable),
        computed.includes(variable) ? respelt(term) : term,
      ]);
      const text = cells
        .map((cell) => cell.map(termText).join('='))
        .sort()
        .join(' ');
      copies.set(text, (copies.get(text) ?? 0) + 1);
      const hasBlankNodes = cells.some(([, term]) => term.termType === 'BlankNode');
      const node = isOrdered
        ? namedNode(`row ${i}`)
        : hasBlankNodes
          ? blankNode(`row${i}`)
          : namedNode(`${text} #${copies.get(text)}`);
      return [
        quad(node, namedNode('is'), namedNode('row')),
        ...cells.map(([variable, term]) => quad(node, variable, term)),
      ];
    });
  };
  expectSameQuads(asQuads(actual), asQuads(expected));
}
