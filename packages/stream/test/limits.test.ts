import { expect, test } from '@jest/globals';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, event, reading, rspql } from './helpers.ts';

const readings = (count) => Array.from({ length: count }, (_, i) => reading(i, i));
const COUNT = rspql('(COUNT(*) AS ?n)', 'RANGE 5000');

/** Runs a query beside a cheap one on the same window, and gives its error. */
async function failureOf(limits, text, events) {
  await using engine = await StreamEngine.open(undefined, { limits });
  const costly = collect(await engine.register(text)).catch((error) => error);
  const cheap = collect(await engine.register(COUNT));
  await engine.add('urn:s', events);
  await engine.closeStream('urn:s');
  expect(brief(await cheap)).toEqual([[5000, String(events.length)]]);
  return costly;
}

test.each([
  ['a product', '?a :v ?x . ?b :v ?y . ?c :v ?z FILTER(?x + ?y + ?z < 0)'],
  ['a product that is re-evaluated', '?a :v ?x . ?b :v ?y . ?c :v ?z FILTER(RAND() > ?x + ?y + ?z + 2)'],
  ['many long strings', `?a :v ?x BIND("${'x'.repeat(100_000)}" AS ?t) FILTER(SHA512(CONCAT(?t, ?t, STR(?x))) = "")`],
])('%s fails at the step timeout, alone', async (_, where) => {
  const error = await failureOf({ stepTimeout: 150 }, rspql('*', 'RANGE 5000', { where }), readings(2000));
  expect(error).toMatchObject({ code: 'TIMEOUT', message: expect.stringContaining('step timeout') });
});

test.each([
  ['rows', '?a :v ?x . ?b :v ?y'],
  ['computed strings', `?a :v ?x BIND(CONCAT("${'x'.repeat(2000)}", STR(?x)) AS ?t)`],
])('too many %s fail at the memory limit, alone', async (_, where) => {
  const error = await failureOf({ memoryLimit: 1e6 }, rspql('*', 'RANGE 5000', { where }), readings(1000));
  expect(error.code).toBe('MEMORY_LIMIT');
});

test('a regular expression that backtracks without end fails its query, with no limits set', async () => {
  const text = rspql('*', 'RANGE 5000', { where: '?s :v ?v FILTER REGEX(?v, "^(a+)+$")' });
  const error = await failureOf({}, text, [event(1, ['<urn:a>', '<urn:v>', `"${'a'.repeat(60)}!"`])]);
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('^(a+)+$') });
});

test('what has left the windows counts against no limit', async () => {
  await using engine = await StreamEngine.open(undefined, { limits: { memoryLimit: 20_000, windowTriples: 50 } });
  const reports = collect(await engine.register(rspql('?t', 'RANGE 10', { where: '?s :v ?v BIND(STR(?s) AS ?t)' })));
  await engine.add('urn:s', readings(5000));
  await engine.closeStream('urn:s');
  expect(await reports).toHaveLength(500);
});

test.each([
  ['in a window', COUNT],
  ['that wait for a silent stream', COUNT.replace('WHERE', 'FROM NAMED WINDOW :x ON :silent [RANGE 1] WHERE')],
])('too many triples %s fail the query', async (_, text) => {
  await using engine = await StreamEngine.open(undefined, { limits: { windowTriples: 100 } });
  const reports = collect(await engine.register(text)).catch((error) => error);
  await engine.add('urn:s', readings(200));
  expect(await reports).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('100 triples') });
});

test('a misspelt limit is named', async () => {
  await expect(StreamEngine.open(undefined, { limits: { stepTimout: 1 } })).rejects.toThrow('stepTimout');
});
