import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { PropertyGraph } from '@moraine/graph';
import { writeCsv, writeJsonLines } from '@moraine/graph/internal';
import { openTemporary } from '@moraine/kv';
import fc from 'fast-check';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import {
  anyElements,
  anyName,
  codeOf,
  contentOf,
  expectSound,
  graphWith,
  TEAM,
  TINY_BULK,
} from '../../../../test/support/property-graphs.ts';

const bytes = (content, more = {}) => ({ source: Readable.from([Buffer.from(content)]), name: 'in', ...more });

async function loaded(contents, options = {}) {
  const graph = await graphWith();
  await graph.loadFiles(
    contents.map((content) => bytes(content)),
    options,
  );
  return contentOf(graph);
}

const CLEAN = 'id,label,name,height,born\n1,Person,Zoë,1.5,1990-02-01\n2,Person,"Li, Bo",1.75,1985-12-24\n';
const EUROPEAN = 'id;label;name;height;born\n1;Person;Zoë;1,5;01/02/1990\n2;Person;Li, Bo;1,75;24/12/1985\n';

test.each([
  ['clean', CLEAN],
  ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['gzip', gzipSync(CLEAN)],
  ['semicolons, decimal commas and the day first', EUROPEAN],
  ['tabs', EUROPEAN.replaceAll(';', '\t')],
  [
    'a title, empty rows and spaces',
    `Our people\n\n${CLEAN.replace('id,label', ' ID , Label ').replace('\n2,', '\n,,,,\n 2 ,')}`,
  ],
  [
    'JSON Lines',
    '{"id":1,"label":"Person","name":"Zoë","height":1.5,"born":{"date":"1990-02-01"}}\n\n{"id":"2","labels":["Person"],"properties":{"name":"Li, Bo","height":1.75,"born":{"date":"1985-12-24T00:00Z"},"x":null}}',
  ],
  [
    'a JSON array',
    JSON.stringify(
      [
        { id: 1, label: 'Person', name: 'Zoë', height: 1.5, born: { date: '1990-02-01' } },
        { id: 2, label: 'Person', name: 'Li, Bo', height: 1.75, born: { date: '1985-12-24' } },
      ],
      null,
      2,
    ),
  ],
])('a file gives the same vertices: %s', async (_, content) => {
  expect((await loaded([content])).vertices).toEqual([
    { id: '1', labels: ['Person'], properties: { name: 'Zoë', height: 1.5, born: new Date('1990-02-01') } },
    { id: '2', labels: ['Person'], properties: { name: 'Li, Bo', height: 1.75, born: new Date('1985-12-24') } },
  ]);
});

test("Neo4j's headers give ids, id spaces, labels, types and lists; edges may come first", async () => {
  const { vertices, edges } = await loaded([
    ':START_ID(P),roles:string[],:END_ID(M),:TYPE,type\n1,Neo;Tom,1,ACTED_IN,lead\n',
    'code:ID(P),zip:string,big:long,:IGNORE,ok:boolean,:LABEL\n1,12,9007199254740993,x,TRUE,Person;Actor\n',
    ':ID(M),year:int,rdf:type,zip\n1,1999,film,007\n',
  ]);
  expect(vertices).toEqual([
    { id: 'M:1', labels: [], properties: { year: 1999, 'rdf:type': 'film', zip: '007' } },
    { id: 'P:1', labels: ['Person', 'Actor'], properties: { code: '1', zip: '12', big: 9007199254740993n, ok: true } },
  ]);
  expect(edges).toMatchObject([
    { from: 'P:1', to: 'M:1', type: 'ACTED_IN', properties: { roles: ['Neo', 'Tom'], type: 'lead' } },
  ]);
});

test('a column of mixed types, a row of totals and an empty file get a warning', async () => {
  const warnings = [];
  await loaded(['id,n\na,1\nb,n/a\nTotal,1\n', ''], { onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual([
    'in, line 3: "n/a" is read as a string, and an earlier cell as a number; the header "n:string" keeps all as text',
    'in, line 4: this looks like a row of totals, and is imported',
    'in: it holds no vertex and no edge',
  ]);
});

test("a spreadsheet's dates get a warning, and flags settle them and thousands", async () => {
  const warnings = [];
  const text = 'id;born;salary\na;32905;32.905\n';
  await loaded([text], { onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual([
    expect.stringMatching(/"32905" in column "born" .* --time-format spreadsheet/),
    expect.stringMatching(/"32.905" in column "salary" .* --decimal-mark comma/),
  ]);
  const { vertices } = await loaded([text], { timeFormat: 'spreadsheet', decimalMark: 'comma' });
  expect(vertices[0].properties).toEqual({ born: new Date('1990-02-01'), salary: 32_905 });
});

test('a header takes the letter case that the graph or an earlier file has', async () => {
  const graph = await graphWith([{ id: 'a', properties: { name: 'A' } }]);
  await graph.loadFiles([bytes('ID,NAME,Age\nb,B,1\n'), bytes('id,Name,name,age\nc,C,c,2\n')]);
  expect((await contentOf(graph)).vertices.map(({ properties }) => properties)).toEqual([
    { name: 'A' },
    { name: 'B', Age: 1 },
    { Name: 'C', name: 'c', Age: 2 },
  ]);
});

test('a column that an option names must be there', async () => {
  await expect(loaded(['id,code\na,b\n'], { idColumn: 'cdoe' })).rejects.toThrow('--id-column "cdoe" is not here');
  await expect(loaded(['id,from,to\na,b,c\n'], { fromColumn: 'who' })).rejects.toThrow('--from-column');
});

test('JSON integers are not rounded', async () => {
  const { vertices } = await loaded(['{"id":9007199254740993,"n":-9007199254740993,"s":"\\" 9007199254740993"}']);
  expect(vertices).toEqual([
    { id: '9007199254740993', labels: [], properties: { n: -9007199254740993n, s: '" 9007199254740993' } },
  ]);
});

test.each([
  ['from,to,type\nada,bob,T\n\nada,zed,T\n', 'NO_SUCH_VERTEX', 'in, line 4: this edge names the vertex "zed"'],
  ['id,n\nx,1\nx,2\n', 'ID_EXISTS', 'line 3: vertex "x" exists already'],
  ['id,n\nx,1\nada,2\n', 'ID_EXISTS', 'line 3'],
  ['id,n\nx,1\n,2\n', 'MALFORMED_INPUT', 'line 3: this vertex has no id'],
  ['id,n\nx,1\ny,2,3\n', 'MALFORMED_INPUT', 'line 3: expected 2 cells'],
  ['id,n\nx,1\ny,"2\n', 'MALFORMED_INPUT', 'line 3: a quote'],
  ['id,n:int\nx,1.5\n', 'MALFORMED_INPUT', 'line 2: "1.5" in column "n" is no valid integer'],
  ['id,n,n:int\nx,1,1\n', 'MALFORMED_INPUT', 'line 1: the header has "n" twice'],
  ['code,n\nx,1\n', 'MALFORMED_INPUT', '--id-column'],
  ['from,to\nada,bob\n', 'MALFORMED_INPUT', '--edges TYPE=FILE'],
  ['id,born\nx,01/02/1990\n', 'AMBIGUOUS_INPUT', '--time-format day-first'],
  ['id;height;visits\nx;1,5;1.500\n', 'AMBIGUOUS_INPUT', '"1.500" in column "visits" can be a fraction or thousands'],
  ['{"id":"x"}\n{"id":"y","a":{"b":1}}\n', 'INVALID_ARGUMENT', 'line 2: property "a"'],
  ['{"id":"x"}\n{"id":\n', 'MALFORMED_INPUT', 'line 2: this is not valid JSON'],
  ['[{"id":"x"},\n7]', 'MALFORMED_INPUT', 'line 2: expected a JSON object'],
  ['[{"id":"x"},\n{"id":"y"', 'MALFORMED_INPUT', 'line 2: the file ends'],
  ['<urn:s> <urn:p> <urn:o> .\n', 'NOT_SUPPORTED', 'this is RDF'],
  ['id,seen:date\nx,1706688000\n', 'AMBIGUOUS_INPUT', '--time-format seconds'],
])('a bad file is refused with its place, and nothing is added: %j', async (content, code, words) => {
  const graph = await graphWith(TEAM);
  const before = await contentOf(graph);
  const loading = graph.loadFiles([bytes('id,n\nnew,1\n'), bytes(content)]);
  await expect(loading).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  expect(await contentOf(graph)).toEqual(before);
});

test('a load writes the keys of many awkward ids in their order', async () => {
  const db = await openTemporary({ inMemory: true });
  const graph = await PropertyGraph.open(db);
  graph.bulkSizes = { ...graph.bulkSizes, ingestFrom: 0 };
  const ids = [...new Set(fc.sample(anyName, { seed: 6, numRuns: 2500 }))];
  const edges = ids.map((id, i) => ({ id, from: ids[i % 40], to: ids[(i * i) % 9], type: ids[i % 2] }));
  await graph.load([...ids.map((id) => ({ id, labels: [ids[0]] })), ...edges]);
  expect((await expectSound(db)).edges.length).toBeGreaterThan(1024);
  await db.close();
});

test('a load that fails or is aborted after it has written files leaves nothing', async () => {
  const path = temporaryFolder();
  const graph = await graphWith(TEAM, path);
  graph.bulkSizes = TINY_BULK;
  const many = Array.from({ length: 2500 }, (_, i) => ({ id: `v${i}` }));
  await expect(graph.load([...many, { id: 'v0' }])).rejects.toThrow('element 2501: vertex "v0" exists already');
  const controller = new AbortController();
  const onProgress = ({ vertices }) => vertices > 2000 && controller.abort(new Error('enough'));
  await expect(graph.load(many, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
  expect(await codeOf(graph.loadFiles([join(path, 'missing.csv')]))).toBe('UNREADABLE_FILE');
  expect(await graph.V().count().first()).toBe(6);
  expect(readdirSync(path)).not.toContain('graph-load');
});

test.each([
  ['JSON Lines', writeJsonLines, anyName],
  ['CSV', writeCsv, anyName.map((name) => name.replaceAll(';', '').normalize().trim() || 'n')],
])('any graph comes back from %s as it was', async (_, write, name) => {
  const property = fc.asyncProperty(anyElements(name), async (elements) => {
    const graph = await graphWith(elements);
    const texts = await Promise.all(['vertex', 'edge'].map((kind) => Readable.from(write(graph, kind)).toArray()));
    expect(await loaded(texts.map((pieces) => pieces.join('')))).toEqual(await contentOf(graph));
  });
  await fc.assert(property, { seed: 5, numRuns: 30 });
});

test('CSV keeps text that looks like a formula as text, and refuses a name that it would change', async () => {
  const graph = await graphWith([{ id: '=a', labels: ['@L'], properties: { '+n': -1, s: '=1+1' } }]);
  const csv = async () => (await Readable.from(writeCsv(graph, 'vertex')).toArray()).join('');
  expect(await csv()).toBe(":ID,:LABEL,'+n:long,s:string\n'=a,'@L,-1,'=1+1\n");
  await graph.addVertex({ id: 'b', labels: ['x;y'] });
  await expect(csv()).rejects.toThrow('CSV cannot hold the name "x;y" in vertex "b"');
});
