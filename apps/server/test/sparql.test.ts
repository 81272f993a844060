import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeEach, expect, test } from '@jest/globals';
import { Store } from 'oxigraph';
import { range, serve } from '../../../test/support/serving.ts';

const server = await serve(['--query-memory', '20MB']);
const { call, must } = server;
const TURTLE = { 'content-type': 'text/turtle' };
const NAMES = '<urn:ada> <urn:name> "Ada" .\n<urn:bob> <urn:name> "Bøb" .\n';
const ask = (query, accept?) =>
  call('GET', `/sparql?${new URLSearchParams({ query })}`, undefined, accept && { accept });
const lines = (text) => text.split('\n').filter(Boolean).sort();
const dump = async () => lines((await call('GET', '/store')).text);

beforeEach(async () => {
  await must('POST', '/sparql', 'DROP ALL', { 'content-type': 'application/sparql-update' });
  await must('PUT', '/store?default', NAMES, TURTLE);
});

test('Comunica updates and queries the endpoint', async () => {
  const program = fileURLToPath(new URL('programs/ask-comunica.js', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [program, `${server.url}/sparql`]);
  expect(JSON.parse(stdout)).toEqual(['Ada', 'Bøb', 'Cy']);
});

test.each([
  [undefined, 'application/sparql-results+json', '"value":"Bøb"'],
  ['application/json', 'application/sparql-results+json', '"value":"Bøb"'],
  ['text/csv;q=0.5, application/sparql-results+xml', 'application/sparql-results+xml', '<literal>Bøb</literal>'],
  ['image/png, text/*;q=0.1', 'text/csv', 'Bøb\r\n'],
  ['text/tab-separated-values; charset=utf-8', 'text/tab-separated-values', '"Bøb"\n'],
])('rows that are asked for as %s come as %s', async (accept, type, part) => {
  const { headers, text } = await ask('SELECT ?name { ?who ?p ?name }', accept);
  expect([headers['content-type'], headers.vary, text]).toEqual([
    `${type}; charset=utf-8`,
    'Accept',
    expect.stringContaining(part),
  ]);
});

test.each(['text/turtle', 'application/n-triples', 'application/rdf+xml', 'application/ld+json'])(
  'Oxigraph reads a graph that comes as %s',
  async (format) => {
    for (const { text } of [
      await ask('CONSTRUCT WHERE { ?s ?p ?o }', format),
      await call('GET', '/store?default', undefined, { accept: format }),
    ]) {
      const store = new Store();
      store.load(text, { format });
      expect(lines(store.dump({ format: 'application/n-quads' }))).toEqual(lines(NAMES));
    }
  },
);

test('what cannot be given in any accepted type is 406', async () => {
  expect((await ask('ASK {}', 'text/turtle')).status).toBe(406);
});

test.each([
  ['a mistake at its end', '/store?default', '<urn:a> <urn:b> 1 . oops', TURTLE, 400],
  [
    'graphs of its own',
    '/store?default',
    '<urn:a> <urn:b> "1" <urn:g> .',
    { 'content-type': 'application/n-quads' },
    400,
  ],
  ['an unknown type', '/store?default', NAMES, { 'content-type': 'image/png' }, 415],
  ['no graph', '/store', NAMES, TURTLE, 400],
  [
    'an update for a name',
    `/store?${new URLSearchParams({ graph: 'urn:g> ; DROP ALL ; CREATE GRAPH <urn:h' })}`,
    NAMES,
    TURTLE,
    400,
  ],
  [
    'a prefix that multiplies',
    '/store?default',
    `@prefix : <urn:${'x'.repeat(100_000)}> . ${range(0, 300)
      .map((i) => `:a :b :c${i} .`)
      .join(' ')}`,
    TURTLE,
    413,
  ],
])('a PUT with %s changes nothing', async (_, path, body, headers, status) => {
  expect((await call('PUT', path, body, headers)).status).toBe(status);
  expect(await dump()).toEqual(lines(NAMES));
});

test('quads are added to the store as a whole', async () => {
  await must('POST', '/store', '<urn:g> { <urn:a> <urn:b> "1" }', { 'content-type': 'application/trig' });
  expect(await dump()).toEqual(lines(`${NAMES}<urn:a> <urn:b> "1" <urn:g> .`));
});

test('a long answer arrives whole; one that fails half-way breaks the connection', async () => {
  const rows = `VALUES ?a { ${range(0, 300).join(' ')} } VALUES ?b { ${range(0, 300).join(' ')} }`;
  expect((await ask(`SELECT * { ${rows} }`)).json.results.bindings).toHaveLength(90_000);
  await expect(ask(`SELECT * { ${rows} BIND(CONCAT(STR(?a), "${'x'.repeat(500)}", STR(?b)) AS ?c) }`)).rejects.toThrow(
    'aborted',
  );
});
