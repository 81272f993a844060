import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { StreamEngine } from '@moraine/stream';
import { MORAINE, moraine, parseLines, startMoraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

const query = (select, where, window = 'RANGE 1000') => `PREFIX : <urn:moraine:>
SELECT ${select} FROM NAMED WINDOW :w ON STREAM :s [${window}]
WHERE { ${where} } ORDER BY ?s ?room`;
const line = (time, value) =>
  `${time} <urn:e${time}> <urn:moraine:v> "${value}"^^<http://www.w3.org/2001/XMLSchema#integer> .\n`;

const FILES = {
  'values.rq': query('?s ?v', 'WINDOW :w { ?s :v ?v }'),
  'rooms.rq': query('?room ?v', 'WINDOW :w { ?e :sensor ?id ; :v ?v } ?r :sensor ?id ; :room ?room'),
  'count.rq': query('(COUNT(*) AS ?n)', 'WINDOW :w { ?e :v ?v }'),
  'events.nq': line(1, 7) + line(1500, -8),
  'events.csv': 'time,sensor,v\n10,a,1.5\n20,b,-20\n20,b,-20\n1010,c,3\n',
  'rooms.csv': 'sensor,room\na,"Hall, ""east"""\nb,=1+1\nc,\u001b[31m日本語の長い名前\n',
};
const inFolder = (files = {}) => ({ cwd: temporaryFolder({ ...FILES, ...files }) });
const ROOMS = ['run', 'rooms.rq', '--stream', 'events.csv', '--static', 'rooms.csv'];

async function storedTimes({ cwd }) {
  await using engine = await StreamEngine.open(join(cwd, 'db'));
  const times = [];
  for await (const batch of engine.storedEvents('urn:moraine:s')) times.push(...batch.events().map(({ time }) => time));
  return times;
}

describe('output', () => {
  test('ndjson has one object per report, and the summary goes to standard error', async () => {
    const { code, stdout, stderr } = await moraine(
      ['run', 'values.rq', '--stream', 'events.nq', '--format', 'ndjson'],
      inFolder(),
    );
    expect(code).toBe(0);
    expect(stdout.split('\n')[0]).toBe(
      '{"type":"result","query_id":"urn:moraine:out","source":"live","timestamp":1000,' +
        '"bindings":[{"s":"<urn:e1>","v":"\\"7\\"^^<http://www.w3.org/2001/XMLSchema#integer>"}],"sequence":1}',
    );
    expect(parseLines(stdout)).toHaveLength(2);
    expect(stderr).toMatch(/^2 events, 0 late, 2 reports in [\d.]+ s \([\d,]+ events\/s\)\n$/);
  });

  test('a table is aligned, and shows control characters as text', async () => {
    expect((await moraine(ROOMS, inFolder())).stdout).toBe(`\
window end            room            v
────────────────────  ────────────  ───
1970-01-01T00:00:01Z  =1+1          -20
1970-01-01T00:00:01Z  =1+1          -20
1970-01-01T00:00:01Z  Hall, "east"  1.5

window end            room                          v
────────────────────  ──────────────────────────  ───
1970-01-01T00:00:02Z  \\u001b[31m日本語の長い名前    3
`);
  });

  test('CSV is quoted, and keeps text that looks like a formula as text', async () => {
    const { stdout } = await moraine([...ROOMS, '--format', 'csv'], inFolder());
    expect(stdout.split('\n').slice(0, 4)).toEqual([
      'timestamp,room,v',
      "1000,'=1+1,-20",
      "1000,'=1+1,-20",
      '1000,"Hall, ""east""",1.5',
    ]);
  });

  test('a terminal gets a progress bar, which is gone when the summary comes', () => {
    const pretendTerminal = 'data:text/javascript,process.stderr.isTTY=true';
    const args = ['--import', pretendTerminal, MORAINE, 'run', 'count.rq', '--stream', 'many.nq'];
    const folder = inFolder({ 'many.nq': Array.from({ length: 300_000 }, (_, i) => line(i, i)).join('') });
    const { stderr } = spawnSync(process.execPath, args, { ...folder, encoding: 'utf8', env: { TERM: 'xterm' } });
    expect(stderr).toMatch(/[█░]{24} +\d+% {2}[\d,]+ events/);
    expect(stderr.split('\r\u001b[K').at(-1)).toMatch(/^300,000 events, 0 late, 300 reports/);
  });
});

describe('input', () => {
  test('files of several streams are merged by time', async () => {
    const both = `PREFIX : <urn:moraine:> SELECT (SUM(?v) AS ?sum) FROM NAMED WINDOW :a ON <urn:x?id=1> [RANGE 1000]
      FROM NAMED WINDOW :b ON :s [RANGE 1000] WHERE { WINDOW ?w { ?e :v ?v } }`;
    const streams = ['urn:x?id=1=events.nq', 'urn:moraine:s=a=b.nq', '<urn:moraine:s>=-'].flatMap((one) => [
      '--stream',
      one,
    ]);
    const options = { ...inFolder({ 'both.rq': both, 'a=b.nq': line(1200, 100) }), input: line(5, 1000) };
    const { stdout, stderr } = await moraine(['run', 'both.rq', ...streams, '--format', 'csv'], options);
    expect(stdout).toBe('timestamp,sum\n1000,1007\n2000,92\n');
    expect(stderr).toContain('4 events, 0 late');
  });

  test('a late event is counted and stored, --lateness waits for it, and --sort puts it in order', async () => {
    const folder = inFolder({ 'late.nq': line(1200, 1) + line(900, 2) });
    const args = ['run', 'count.rq', '--stream', 'late.nq', '--format', 'csv'];
    const strict = await moraine([...args, '--db', 'db'], folder);
    expect(strict).toMatchObject({
      stdout: 'timestamp,n\n2000,1\n',
      stderr: expect.stringMatching(/--sort.*--lateness.*\n2 events, 1 late/),
    });
    expect(await storedTimes(folder)).toEqual([900, 1200]);
    expect((await moraine([...args, '--lateness', 'PT1S'], folder)).stdout).toBe('timestamp,n\n1000,1\n2000,1\n');
    expect((await moraine([...args, '--sort'], folder)).stdout).toBe('timestamp,n\n1000,1\n2000,1\n');
  });

  test('a stored stream gives the results of its file, even if the file was stored twice', async () => {
    const folder = inFolder();
    const { stdout } = await moraine([...ROOMS, '--db', 'db'], folder);
    await moraine([...ROOMS, '--db', 'db'], folder);
    expect(await moraine(['run', 'rooms.rq', '--static', 'rooms.csv', '--db', 'db'], folder)).toMatchObject({
      code: 0,
      stdout,
    });
    expect(await storedTimes(folder)).toHaveLength(8);
  });

  const BROKEN = { 'broken.nq': `${line(1, 1)}${line(1500, 2)}1600 <urn:a> oops .\n${line(2500, 3)}` };

  test('a malformed line stops the run with file, line and cause, and what came before is reported and stored', async () => {
    const folder = inFolder(BROKEN);
    const result = await moraine(['run', 'count.rq', '--stream', 'broken.nq', '--db', 'db', '--format', 'csv'], folder);
    expect(result).toMatchObject({ code: 1, stdout: 'timestamp,n\n1000,1\n' });
    expect(result.stderr).toMatch(/error: broken\.nq, line 3, column 14: .*predicate/);
    expect(await storedTimes(folder)).toEqual([1, 1500]);
  });

  test('--skip-errors counts such a line and goes on', async () => {
    const { code, stderr } = await moraine(
      ['run', 'count.rq', '--stream', 'broken.nq', '--skip-errors'],
      inFolder(BROKEN),
    );
    expect([code, stderr]).toEqual([0, expect.stringMatching(/line 3.*\n3 events, 0 late, 1 line skipped, 3 reports/)]);
  });
});

describe('ending', () => {
  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGKILL', null],
  ] as const)('%s leaves every reported event stored', async (signal, status) => {
    const folder = inFolder();
    const { child, ended, untilPrinted } = startMoraine(
      ['run', 'count.rq', '--stream', '-', '--db', 'db', '--format', 'csv'],
      folder,
    );
    child.stdin.write(line(1, 1) + line(1500, 2));
    await untilPrinted('1000,1');
    child.kill(signal);
    const summary = status ? expect.stringMatching(/^stopped early: interrupted\n2 events, 0 late, 1 report in/) : '';
    expect(await ended).toEqual({ code: status, stdout: 'timestamp,n\n1000,1\n', stderr: summary });
    expect(await storedTimes(folder)).toEqual([1, 1500]);
  });

  const ENDLESS = { 'endless.rq': query('?v', 'WINDOW :w { ?s :v ?v }', 'RANGE P100D STEP 1') };

  test('Ctrl-C lands in the middle of a long run of closes, and leaves whole lines', async () => {
    const { child, ended, untilPrinted } = startMoraine(
      ['run', 'endless.rq', '--stream', 'events.nq', '--format', 'ndjson'],
      inFolder(ENDLESS),
    );
    await untilPrinted('"timestamp":5000');
    child.kill('SIGINT');
    const { code, stdout } = await ended;
    expect([code, parseLines(stdout).at(-1).type]).toEqual([130, 'result']);
  });

  test('a closed pipe ends it without an error', async () => {
    const { child, ended, untilPrinted } = startMoraine(
      ['run', 'endless.rq', '--stream', 'events.nq'],
      inFolder(ENDLESS),
    );
    await untilPrinted('window end');
    child.stdout.destroy();
    expect(await ended).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^stopped early: the output was closed\n2 events.*\n$/),
    });
  });
});

test.each([
  [2, 'missing required argument', []],
  [2, 'add --stream urn:moraine:s=FILE', ['count.rq']],
  [2, 'Allowed choices are table, ndjson, csv', ['count.rq', '--format', 'xml']],
  [2, '"soon" is not a duration', ['count.rq', '--lateness', 'soon']],
  [2, 'an absolute IRI', ['count.rq', '--vocab', 'a b']],
  [
    2,
    '--stream names urn:t, but the query reads urn:moraine:s',
    ['count.rq', '--stream', 'urn:t=events.nq', '--db', 'db'],
  ],
  [2, 'standard input can be read only once', ['count.rq', '--stream', '-', '--static', '-']],
  [1, 'absent.rq: cannot read the query: there is no such file', ['absent.rq', '--stream', 'events.nq']],
  [1, 'absent.nq: there is no such file', ['count.rq', '--stream', 'absent.nq', '--db', 'db']],
  [1, 'db: there is no database to read urn:moraine:s from', ['count.rq', '--db', 'db']],
  [1, 'bad.rq, line 3, column 27: unexpected "}"', ['bad.rq', '--stream', 'events.nq', '--db', 'db']],
])('exits with %d, says %p and makes no database', async (status, message, args) => {
  const folder = inFolder({ 'bad.rq': query('*', 'WINDOW :w { ?s :v }') });
  expect(await moraine(['run', ...args], folder)).toEqual({
    code: status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(join(folder.cwd, 'db'))).toBe(false);
});
