// What write-cluster.js stores, and the test of it goes on with.
import { Readable } from 'node:stream';
import { readEvents } from '@moraine/rdf';

const window = (name, shape, source = '') => `FROM NAMED WINDOW <urn:${name}> ON ${source} <urn:heat> [${shape}]`;
const HEAT = 'WINDOW <urn:w> { ?device <urn:heat> ?heat }';
const SUM = '(SUM(?heat) AS ?sum)';

export const QUERIES = {
  partitioned: `SELECT ?room ${SUM} ${window('w', 'RANGE 20 STEP 10')}
    { ${HEAT} ?device <urn:room> ?room } GROUP BY ?device ?room ORDER BY ?room`,
  counted: `SELECT ${SUM} ${window('w', 'ELEMENTS 4 STEP 1')} { ${HEAT} }`,
  hybrid: `SELECT ?before ${SUM} ${window('w', 'RANGE 10')} ${window('past', 'START -10 END 0', 'LOG')}
    { ${HEAT} WINDOW <urn:past> { ?device <urn:heat> ?before } } GROUP BY ?before`,
  stopped: `SELECT ${SUM} ${window('w', 'RANGE 10')} { ${HEAT} }`,
};

export const heatLine = ([time, device, heat]) =>
  `${time} <urn:${device}> <urn:heat> "${heat}"^^<http://www.w3.org/2001/XMLSchema#integer> .\n`;

export async function addHeat(node, ...readings) {
  const source = Readable.from([Buffer.from(readings.map(heatLine).join(''))]);
  for await (const batch of readEvents(source, { format: 'nquads' })) await node.add('urn:heat', [batch]);
}
