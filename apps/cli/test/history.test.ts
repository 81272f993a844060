import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { moraine, parseLines } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

const PREFIXES = 'PREFIX : <urn:moraine:> PREFIX baseline: <https://janus.rs/baseline#>';
const line = (time, value) =>
  `${time} <urn:a> <urn:moraine:v> "${value}"^^<http://www.w3.org/2001/XMLSchema#integer> .\n`;
const LIVE = 'FROM NAMED WINDOW :w ON :s [RANGE 1000]';
const past = (shape) => `FROM NAMED WINDOW :h ON LOG :s [${shape}]`;
const SUM = '(SUM(?v) AS ?x)';

const FILES = { 'old.nq': line(100, 1) + line(1100, 2) + line(2100, 6), 'new.nq': line(5000, 10) };

async function ingested(...flags) {
  const cwd = temporaryFolder(FILES);
  const outcome = await moraine(['ingest', 'db', '--stream', 'urn:moraine:s=old.nq', ...flags], { cwd });
  expect(outcome).toMatchObject({ code: 0, stdout: '', stderr: expect.stringMatching(/^3 events in/m) });
  return cwd;
}

function run(cwd, query, ...flags) {
  const file = join(temporaryFolder({ 'q.rq': `${PREFIXES} ${query}` }), 'q.rq');
  return moraine(['run', file, '--format', 'ndjson', ...flags], { cwd });
}

const brief = ({ stdout }) =>
  parseLines(stdout).map(({ source, timestamp, bindings }) => [source, timestamp, bindings[0].x.split('"')[1]]);

test('ingested events are read by fixed, sliding and hybrid queries', async () => {
  const cwd = await ingested();
  const history = (shape) => `SELECT ${SUM} ${past(shape)} { WINDOW :h { ?s :v ?v } }`;
  expect(brief(await run(cwd, history('START 100 END 1100'), '--db', 'db'))).toEqual([['historical', 1100, '3']]);
  expect(brief(await run(cwd, history('OFFSET 2000 RANGE 1000 STEP 1000'), '--db', 'db', '--now', '3000'))).toEqual([
    ['historical', 2000, '2'],
    ['historical', 3000, '6'],
  ]);
  const hybrid = `SELECT (?v - ?usual AS ?x) ${past('START 0 END 3000')} ${LIVE} USING BASELINE :h AGGREGATE
    { WINDOW :h { ?s :v ?mean } WINDOW :w { ?s :v ?v } ?s baseline:mean ?usual }`;
  const [[source, timestamp, difference]] = brief(await run(cwd, hybrid, '--db', 'db', '--stream', 'new.nq'));
  expect([source, timestamp, Number(difference)]).toEqual(['live', 6000, 7]);
});

test('a query about the past needs a database that exists, and makes none', async () => {
  const cwd = temporaryFolder();
  const query = `SELECT ${SUM} ${past('START 0 END 9')} { WINDOW :h { ?s :v ?v } }`;
  expect(await run(cwd, query)).toMatchObject({ code: 2, stderr: expect.stringContaining('--db') });
  expect(await run(cwd, query, '--db', 'typo')).toMatchObject({ code: 1, stderr: expect.stringContaining('typo') });
  expect(existsSync(join(cwd, 'typo'))).toBe(false);
});

test('retention by age holds for later ingests too', async () => {
  const cwd = await ingested('--retain-age', '2500');
  await moraine(['ingest', 'db', '--stream', 'urn:moraine:s=new.nq'], { cwd });
  const all = `SELECT ${SUM} ${past('START 0 END 9000')} { WINDOW :h { ?s :v ?v } }`;
  expect(brief(await run(cwd, all, '--db', 'db'))).toEqual([['historical', 9000, '10']]);
});

test('the RDF store is static data for a run', async () => {
  const cwd = temporaryFolder({ ...FILES, 'names.ttl': '<urn:a> <urn:moraine:name> "Ada" .' });
  await moraine(['load', 'db', 'names.ttl'], { cwd });
  const query = `SELECT ?x ${LIVE} { WINDOW :w { ?s :v ?v } ?s :name ?x }`;
  expect(brief(await run(cwd, query, '--db', 'db', '--stream', 'new.nq'))).toEqual([['live', 6000, 'Ada']]);
});

test('CONSTRUCT gives triples and ASK a boolean', async () => {
  const cwd = temporaryFolder(FILES);
  const first = async (head) =>
    parseLines((await run(cwd, `${head} ${LIVE} { WINDOW :w { ?s :v 10 } }`, '--stream', 'new.nq')).stdout)[0];
  expect((await first('CONSTRUCT { ?s a :Ten }')).triples).toEqual([
    { subject: '<urn:a>', predicate: '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>', object: '<urn:moraine:Ten>' },
  ]);
  expect((await first('ASK')).boolean).toBe(true);
});

test('--explain tells incremental operators from re-evaluated ones, and needs no input', async () => {
  const query = `SELECT ${SUM} ${LIVE} { WINDOW :w { ?s :v ?v ; :next+ ?t } }`;
  const { code, stdout } = await run(temporaryFolder(), query, '--explain');
  expect(code).toBe(0);
  expect(stdout).toMatch(/^(?=.*SUM).*incremental/m);
  expect(stdout).toMatch(/^(?=.*next>\+).*re-evaluated/m);
});
