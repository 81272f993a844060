import { Readable } from 'node:stream';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { damaged, fuzzRun, unlessRefused } from '../../../../test/support/fuzz.ts';
import { readGraphFiles } from '../../src/property/files/read-files.ts';
import { checkElement } from '../../src/property/model/validation.ts';
import { decodeHeader, decodeRecord, encodeHeader, encodeRecord } from '../../src/property/storage/layout.ts';

const PIECES = [...'"\\{}[],;:.-\'\n 019e', 'null', '__proto__', '{}', '[]', ':date', ':json', '[]', ':ID'];
const properties = { s: 'å', n: 1.5, b: 7n, d: new Date(0), y: Buffer.of(1), l: [true, Infinity] };

test.each([
  ['vertex', { id: 'a', labels: ['L'], properties }],
  ['edge', { id: 'a', from: 'b', to: 'c', type: 'T', properties }],
] as const)('the damaged record of a %s gives an element of the right shape, or a coded error', (kind, element) => {
  const property = fc.asyncProperty(damaged(encodeRecord(element), PIECES), async (bytes) => {
    const found = await unlessRefused(['CORRUPTION'], () => decodeRecord(kind, 'a', bytes.toString()));
    if (!found) return;
    const names = kind === 'edge' ? [found.from, found.to, found.type] : found.labels;
    expect(names.every((name) => typeof name === 'string')).toBe(true);
    expect(decodeRecord(kind, 'a', encodeRecord(found))).toEqual(found);
  });
  return fc.assert(property, fuzzRun(500));
});

test('a damaged header gives lists of indexes and types, or a coded error', () => {
  const header = encodeHeader({ indexes: [{ on: 'vertex', property: 'p', number: 1 }], types: [] } as never);
  const property = fc.asyncProperty(damaged(header, PIECES), async (bytes) => {
    const found = await unlessRefused(['CORRUPTION', 'NEWER_FORMAT'], () => decodeHeader(bytes.toString()));
    if (found) expect(found).toMatchObject({ indexes: expect.any(Array), types: expect.any(Array) });
  });
  return fc.assert(property, fuzzRun(300));
});

test.each([
  'Title\nid;label;born;n\na;L;01/02/1990;1,5\n"b";"M;N";13/02/1990 8:00;7\n',
  ':START_ID(P),:END_ID,:TYPE,l:long[],d:date,y:bytes,j:json,f:float\na,b,T,1;2,2024-01-31,AQI=,"[{""bigint"":""7""}]",1e3\n',
  '{"id":1,"labels":["L"],"properties":{"d":{"date":"2024-01-31"},"n":12345678901234567890}}\n{"from":1,"to":1,"type":"T"}\n',
  '[{"id":"a","l":[1.5,{"number":"1e300"}]},\n{"id":"b","y":{"bytes":"AQI="}}]',
])('a damaged file gives valid elements, or an error with a code and a place: %j', (sample) => {
  const noStats = async () => ({ vertexProperties: new Map(), edgeProperties: new Map() }) as never;
  const property = fc.asyncProperty(damaged(sample, PIECES), async (bytes) => {
    const files = [{ source: Readable.from([bytes]), name: 'in' }];
    const found = await Readable.from(readGraphFiles(files, {}, noStats))
      .toArray()
      .catch((error) => {
        expect(error).toMatchObject({ name: 'MoraineError', place: { file: 'in' } });
        return [];
      });
    for (const { element } of found.flat()) expect(checkElement(element)).toEqual(element);
  });
  return fc.assert(property, fuzzRun(100));
});
