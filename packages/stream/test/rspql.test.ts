import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseDuration } from '../src/duration.ts';
import { StreamEngine } from '../src/index.ts';
import { parseRspql } from '../src/rspql/parse-rspql.ts';
import { brief, event, int, rspql, runQuery } from './helpers.ts';

async function register(text) {
  await using engine = await StreamEngine.open();
  return await engine.register(text);
}

const HEAD = 'PREFIX : <urn:>\nSELECT *\nFROM NAMED WINDOW :w ON :s [RANGE 10]\n';

test('reads the clauses in any letter case, with or without STREAM and STEP', () => {
  const { id, operator, windows } = parseRspql(`register istream <output> as prefix ex: <http://example.org/>
    select * from named window ex:a on stream ex:s[range PT0.5S step 100] from named window <b> on <urn:t> [ Range P1DT1H ]
    where { window ex:a { ?s ?p ?o } window <b> { ?s ?p ?o } }`);
  expect({ id, operator, windows }).toEqual({
    id: 'output',
    operator: 'IStream',
    windows: [
      { name: 'http://example.org/a', stream: 'http://example.org/s', shape: { type: 'time', range: 500, step: 100 } },
      { name: 'b', stream: 'urn:t', shape: { type: 'time', range: 90_000_000, step: 90_000_000 } },
    ],
  });
});

test.each([
  [
    'RSP4J',
    'REGISTER ISTREAM <http://out/s> AS SELECT ?c FROM NAMED WINDOW <w2> ON <s2> [RANGE P1DT STEP PT5S] WHERE { WINDOW <w2> { ?c A ?t . Filter(?c != ?t) } }',
    { type: 'time', range: 86_400_000, step: 5000 },
  ],
  [
    'RSP4J',
    'REGISTER RSTREAM <o> AS CONSTRUCT { ?s ?p ?o } FROM NAMED WINDOW <w> ON <s> [ELEMENTS 5 STEP 2] WHERE { WINDOW ?w { ?s ?p ?o } }',
    { type: 'count', size: 5, step: 2 },
  ],
  [
    'RSP-JS and rsp-rs',
    'PREFIX : <urn:>\nREGISTER RStream <output> AS\nSELECT *\nFROM NAMED WINDOW :w ON STREAM :s [RANGE 10 STEP 2]\nWHERE{\nWINDOW :w { ?s ?p ?o}\n}',
    { type: 'time', range: 10, step: 2 },
  ],
  [
    'Janus',
    'PREFIX ex: <urn:> SELECT ?t FROM NAMED WINDOW ex:h ON STREAM ex:s [START 1000 END 2000] WHERE { WINDOW ex:h { ?s ex:t ?t . } }',
    { type: 'fixed', start: 1000, end: 2000 },
  ],
  [
    'Janus',
    'PREFIX ex: <urn:> SELECT ?t FROM NAMED WINDOW ex:h ON LOG ex:s [OFFSET 9000 RANGE 300 STEP 30] WHERE { WINDOW ex:h { ?s ex:t ?t } }',
    { type: 'sliding', offset: 9000, range: 300, step: 30 },
  ],
])('takes the spelling of %s: %#', (_, text, shape) => expect(parseRspql(text).windows[0].shape).toEqual(shape));

test('keywords inside names, strings, IRIs and comments are not keywords', async () => {
  const text = `PREFIX window: <urn:> PREFIX ex: <urn:x#> # REGISTER DStream <no> AS
    SELECT ?range ?window FROM NAMED WINDOW window:from ON <urn:s> [RANGE 10] # FROM NAMED WINDOW <c> ON <d> [RANGE 1]
    WHERE { WINDOW window:from { <urn:WINDOW> ex:nextStep ?range . FILTER(?range<2||?range>5) }
      BIND('''WINDOW <x> { # "FROM"'''@window AS ?window) }`;
  const { reports } = await runQuery(text, [event(1, ['<urn:WINDOW>', '<urn:x#nextStep>', int(1)])]);
  expect(brief(reports)).toEqual([[10, '1,WINDOW <x> { # "FROM"']]);
});

test.each([
  [`${HEAD}WHERE { WINDOW :w { ?s ?p } }`, 'line 4, column 27: unexpected "}"'],
  [`${HEAD}WHERE { WINDOW :w { ?s ?p ?o }`, 'line 4, column 31: the query ends too early'],
  [`${HEAD}WHERE { WINDOW :w { ?s ?p ?o } } LIMIT x`, 'line 4, column 40: unexpected "x"; expected an integer'],
  [`${HEAD}WHERE {\r\n  WINDOW :other { ?s ?p ?o } }`, 'line 5, column 10: no FROM NAMED WINDOW declares ":other"'],
  [`${HEAD}WHERE { WINDOW :w { "😀" ex:p ?o } }`, 'line 4, column 25: the prefix "ex:" is not declared'],
  [`${HEAD}WHERE { WINDOW :w { ?s <p> ?o } }`, 'line 4, column 24: "<p>" is a relative IRI'],
  [`${HEAD}WHERE { WINDOW :w { ?s ?p "open } }`, 'line 4, column 27: this string has no closing quote'],
  [`${HEAD}WHERE { ?s ?p ?o BIND(1 AS ?o) }`, 'line 4, column 28: variable used to bind is already bound (?o)'],
  [`${HEAD}WHERE { ?s ?p ?o FILTER(SUM(?o) > 1) }`, 'line 4, column 25: SUM is an aggregate'],
  [`${HEAD}FROM NAMED WINDOW :w ON :t [RANGE 1] {}`, 'line 4, column 19: this window is declared twice'],
  [rspql('?s (COUNT(*) AS ?n)', 'RANGE 1'), 'line 1, column 49: ?s must be in GROUP BY or inside an aggregate'],
  [rspql('*', 'RANGE 0'), 'line 2, column 46: this duration must be above zero'],
  [rspql('*', 'RANGE 10s'), 'line 2, column 46: "10s" is not a duration'],
  [rspql('*', 'RANGE P1M'), 'years and months vary in length'],
  [rspql('*', 'RANGE 10 SLIDE 5'), 'line 2, column 49: expected "]", found "SLIDE"'],
  ['REGISTER Stream <o> AS', 'line 1, column 10: expected RStream, IStream or DStream, found "Stream"'],
  ['SELECT * WHERE { ?s ?p ?o }', 'a continuous query needs FROM NAMED WINDOW'],
  ['', 'expected SELECT'],
  [rspql('*', 'ELEMENTS 0'), 'line 2, column 49: expected a number of events'],
  [rspql('*', 'START 5 END 4'), 'line 2, column 52: END must not be before START'],
  [rspql('*', 'RANGE 1 REPORT OFTEN'), 'expected ON_WINDOW_CLOSE, ON_CONTENT_CHANGE'],
  [rspql('*', 'RANGE 1 TICK TIME_DRIVEN TICK BATCH_DRIVEN'), 'line 2, column 65: this differs from an earlier clause'],
  [`${HEAD}USING BASELINE :w LAST {}`, 'line 4, column 16: a baseline needs a historical window'],
  ['SELECT * FROM NAMED WINDOW <w> ON LOG <s> [RANGE 1] {}', 'expected START or OFFSET, found "RANGE"'],
])('names the place and cause of a mistake: %#', async (text, message) => {
  await expect(register(text)).rejects.toMatchObject({
    code: 'QUERY_SYNTAX',
    message: expect.stringContaining(message),
  });
});

test.each([
  ['SERVICE', `${HEAD}{ SERVICE :x { ?s ?p ?o } }`],
  ['<urn:f>', `${HEAD}{ ?s ?p ?o FILTER(:f(?o)) }`],
  ['DESCRIBE', 'DESCRIBE * FROM NAMED WINDOW <w> ON <s> [RANGE 1] {}'],
])('refuses %s by name at registration', async (name, text) => {
  await expect(register(text)).rejects.toMatchObject({ code: 'NOT_SUPPORTED', message: expect.stringContaining(name) });
});

test.each([
  ['length', `${HEAD}{} #${'x'.repeat(1e7)}`],
  ['nesting', `${HEAD}${'{'.repeat(100_000)}`],
  ['patterns', `${HEAD}{ ${'?s ?p ?o . '.repeat(1001)} }`],
  ['expression depth', `${HEAD}{ FILTER(${'1 * '.repeat(5000)} 1) }`],
])('refuses a query beyond the limit on %s', async (_, text) => {
  await expect(register(text)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('runs a query that is just within the limits', async () => {
  const binds = Array.from({ length: 245 }, (_, i) => `?s :v ?v${i} BIND(${i} AS ?b${i})`).join(' ');
  const where = `${binds} FILTER(${'?v0 = 0 || '.repeat(3000)} ?v0 = ${'1 * '.repeat(225)} 7)`;
  const { reports } = await runQuery(rspql('?v244', 'RANGE 10', { where }), [event(1, ['<urn:a>', '<urn:v>', int(7)])]);
  expect(brief(reports)).toEqual([[10, '7']]);
});

test('a damaged query is accepted or gets a coded error', async () => {
  const where = '?s :v/:w [ :x ("a"@en 1.5e3) ] FILTER(?v IN (1, -2) && REGEX(STR(?s), "^\\\\d", "i")) VALUES ?v { 1 }';
  const original = rspql('?s (AVG(?v) AS ?m)', 'RANGE PT1.5S STEP 10', {
    where,
    rest: 'GROUP BY ?s ORDER BY ?m LIMIT 1',
  });
  const insertion = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 2 }),
    fc.constantFrom(...original.split(' '), '\\u', '<<', '{|'),
  );
  const edits = fc.array(fc.tuple(fc.nat(original.length), fc.nat(8), insertion), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(edits, async (list) => {
      const text = list.reduce(
        (query, [at, cut, added]) => query.slice(0, at) + added + query.slice(at + cut),
        original,
      );
      const outcome = await register(text).then(
        () => 'accepted',
        (error) => error.code ?? error.stack,
      );
      expect(['accepted', 'QUERY_SYNTAX', 'NOT_SUPPORTED']).toContain(outcome);
    }),
    { seed: 27, numRuns: 1500 },
  );
});

describe('durations', () => {
  test.each([
    ['1500', 1500],
    ['PT0.5S', 500],
    ['PT1.001S', 1001],
    ['pt1h30m', 5_400_000],
    ['P1W', 604_800_000],
    ['P0.5D', 43_200_000],
  ])('%s is %d ms', (text, milliseconds) => expect(parseDuration(text)).toBe(milliseconds));

  test.each([
    '',
    'P',
    'PT',
    'PT1S1M',
    'PT0.0001S',
    '-5',
    '1.5',
    '1e3',
    'P1Y',
    'PT1.2.3S',
    '9'.repeat(20),
    -1,
    Number.NaN,
  ])('%p is refused', (duration) => expect(() => parseDuration(duration)).toThrow('is not a duration'));
});
