import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, test } from '@jest/globals';
import { open } from '@moraine/kv';
import { moraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

const cwd = temporaryFolder({
  'people.ttl': '@prefix : <urn:> . :ada :name "Ada" ; :born 1815 . :bo :name "Bø" .',
  'extra.nt': '<urn:cy> <urn:name> "Cy" .\n',
  'bad.ttl': '<urn:a> <urn:b> "ok" .\n<urn:a> <urn:b> .',
  'names.rq': 'SELECT ?name ?born { ?s <urn:name> ?name OPTIONAL { ?s <urn:born> ?born } } ORDER BY ?name',
});
const ask = (input, ...flags) => moraine(['query', 'db', '-', ...flags], { cwd, input });

beforeAll(async () => {
  expect((await moraine(['load', 'db', 'people.ttl'], { cwd })).stderr).toMatch(
    /^3 quads added in .*; the store holds 3\n$/,
  );
  await moraine(['load', 'db', '-', '--graph', 'urn:g'], { cwd, input: '<urn:x> <urn:name> "X" .' });
});

test('a query prints a table, works beside a writer, and changes no file', async () => {
  await using _writer = await open(join(cwd, 'db'));
  // The writer deletes the log and the manifest of the last opening, on a thread of its own.
  const listed = () => readdirSync(join(cwd, 'db'));
  while (listed().filter((name) => /^MANIFEST|\.log$/.test(name)).length > 2) await setTimeout(10);
  const files = listed();
  expect(await moraine(['query', 'db', 'names.rq'], { cwd })).toEqual({
    code: 0,
    stderr: '',
    stdout: 'name  born\n────  ────\nAda   1815\nBø\n',
  });
  expect(listed()).toEqual(files);
});

test('the other forms and formats, and --explain', async () => {
  const outputs = await Promise.all([
    ask('ASK { ?s ?p 1815 }'),
    ask('SELECT ?born { ?s <urn:born> ?born }', '--format', 'csv'),
    ask('CONSTRUCT WHERE { <urn:bo> ?p ?o }', '--format', 'nt'),
    ask('SELECT * { ?s ?p 1815 }', '--explain'),
  ]);
  expect(outputs.map(({ stdout }) => stdout)).toEqual([
    'true\n',
    'born\r\n1815\r\n',
    '<urn:bo> <urn:name> "Bø" .\n',
    expect.stringContaining('scan ?s ?p 1815'),
  ]);
});

test('an update is stored, and a load with one bad file adds nothing', async () => {
  expect((await ask('INSERT DATA { GRAPH <urn:g> { <urn:y> <urn:name> "Y" } }')).stderr).toBe(
    'updated; the store holds 5 quads\n',
  );
  expect(await moraine(['load', 'db', 'extra.nt', 'bad.ttl', '--graph', 'urn:g'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('bad.ttl, line 2'),
  });
  expect((await moraine(['dump', 'db', '--graph', 'urn:g'], { cwd })).stdout).toBe(
    '<urn:x> <urn:name> "X" .\n<urn:y> <urn:name> "Y" .\n',
  );
});

test('a dump goes to a gzipped file by its name', async () => {
  await moraine(['dump', 'db', '--graph', 'default', '-o', 'out.nt.gz'], { cwd });
  expect(gunzipSync(readFileSync(join(cwd, 'out.nt.gz'))).toString()).toContain('<urn:bo> <urn:name> "Bø" .\n');
});

test.each([
  [1, 'typo does not exist', ['query', 'typo', 'names.rq']],
  [1, 'typo does not exist', ['dump', 'typo']],
  [1, 'absent.ttl: there is no such file', ['load', 'typo', 'absent.ttl']],
  [2, 'is no RDF format', ['load', 'typo', 'people.ttl', '--format', 'yaml']],
  [2, 'cannot be written as "turtle"', ['query', 'db', 'names.rq', '--format', 'turtle']],
  [1, 'people.ttl, line 1, column 9: the prefix ":" is not declared', ['query', 'typo', 'people.ttl']],
  [1, "cannot hold the store's named graphs", ['dump', 'db', '--format', 'turtle']],
])('exits with %d, says %p and makes no database', async (code, message, args) => {
  expect(await moraine(args, { cwd })).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(existsSync(join(cwd, 'typo'))).toBe(false);
});
