import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { moraine, startMoraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

const query = (where, window = 'STREAM :s [RANGE P1D]') => `PREFIX : <urn:moraine:>
SELECT ?garage ?cars FROM NAMED WINDOW :w ON ${window} WHERE { ${where} } ORDER BY ?cars`;
const CARS = 'WINDOW :w { ?e :garage ?garage ; :cars|:vans ?cars }';
const inFolder = (files) => ({ cwd: temporaryFolder(files) });
const warningsOf = ({ stderr }) => stderr.split('\n').filter((line) => line.startsWith('warning'));
const absent = (iri, nearest) =>
  `warning: the predicate <${iri}> never occurs in the input; the nearest is <${nearest}>`;

test.concurrent('a file with every habit at once gives the result of the clean one, also after it is stored', async () => {
  const saved =
    'Parkering\r\n\r\n TID ; Garage ;CARS;Vans\r\n;;;\r\n13/02/2024 00:30;Nørreport;;1.200\r\n01/02/2024 09:00; Gård ;2,5;\r\n';
  const folder = inFolder({
    'q.RQ': gzipSync(Buffer.from(`\ufeff${query(CARS)}`, 'utf16le')),
    'clean.csv': 'tid,garage,cars,vans\n2024-02-01T08:00Z,Gård,2.5,\n2024-02-12T23:30Z,Nørreport,,1200\n',
    saved: gzipSync(Buffer.from(saved, 'latin1')),
  });
  const flags = ['--timezone', 'Europe/Copenhagen', '--decimal-mark', 'comma'];
  const run = async (...args) => (await moraine(['run', 'q.RQ', '--format', 'csv', ...args], folder)).stdout;
  await moraine(['ingest', 'db', '--stream', 'urn:moraine:s=saved', ...flags], folder);
  expect(
    await Promise.all([run('--stream', 'clean.csv'), run('--stream', 'saved', '--sort', ...flags), run('--db', 'db')]),
  ).toEqual(Array(3).fill('timestamp,garage,cars\n1706832000000,Gård,2.5\n1707782400000,Nørreport,1200\n'));
});

describe('a predicate that never occurs gets a warning with the nearest name', () => {
  const files = { 'e.csv': 'time,garage,cars\n1,a,2\n', 'places.csv': 'garage,street\na,High\n' };

  test.concurrent('in files, but not for one that the database has', async () => {
    const folder = inFolder({ ...files, 'q.rq': query(`${CARS} ?g :street ?s ; <http://x/garage> ?garage`) });
    await moraine(['load', 'db', 'places.csv'], folder);
    expect(warningsOf(await moraine(['run', 'q.rq', '--stream', 'e.csv', '--db', 'db'], folder))).toEqual([
      absent('urn:moraine:vans', 'urn:moraine:cars'),
      absent('http://x/garage', 'urn:moraine:garage'),
    ]);
    const input = 'ASK { ?g <urn:moraine:garage> ?a ; <urn:moraine:Streets> ?s }';
    expect(await moraine(['query', 'db', '-'], { ...folder, input })).toEqual({
      code: 0,
      stdout: 'false\n',
      stderr: `${absent('urn:moraine:Streets', 'urn:moraine:street')}\n`,
    });
  });

  test.concurrent('in the log', async () => {
    const folder = inFolder({ ...files, 'q.rq': query(CARS, 'LOG :s [START 0 END 9]') });
    await moraine(['ingest', 'db', '--stream', 'urn:moraine:s=e.csv'], folder);
    expect(warningsOf(await moraine(['run', 'q.rq', '--db', 'db'], folder))).toEqual([
      absent('urn:moraine:vans', 'urn:moraine:cars'),
    ]);
  });
});

test.concurrent("CSV for people keeps formulas as text and reads back, and the W3C's stays exact", async () => {
  const rows = "'=1+1,-2\r\n''@a,1\r\n'-3,4\r\n";
  const folder = inFolder({
    'in.txt': `garage,cars\r\n${rows}`,
    'q.rq': 'SELECT ?garage ?cars { ?r <urn:x:garage> ?garage ; <urn:x:cars> ?cars } ORDER BY ?cars',
  });
  await moraine(['load', 'db', 'in.txt', '--format', 'csv', '--vocab', 'urn:x:'], folder);
  await moraine(['kv', 'put', 'db', '@key', '=A1,"x"'], folder);
  const outputs = await Promise.all([
    moraine(['query', 'db', 'q.rq', '--format', 'csv'], folder),
    moraine(['query', 'db', 'q.rq', '--format', 'text/csv'], folder),
    moraine(['kv', 'scan', 'db', '--csv'], folder),
  ]);
  expect(outputs.map(({ stdout }) => stdout)).toEqual([
    `garage,cars\r\n${rows}`,
    "garage,cars\r\n=1+1,-2\r\n'@a,1\r\n-3,4\r\n",
    `key,value\n'@key,"'=A1,""x"""\n`,
  ]);
});

test.concurrent.each([
  ['the line is longer than 16 MiB', ['run', 'q.rq', '--stream', '-']],
  ['standard input: this is too large for a query', ['run', '-']],
])('standard input without end is refused: %s', async (message, args) => {
  const { child, ended } = startMoraine(args, inFolder({ 'q.rq': query(CARS) }));
  const chunk = Buffer.alloc(2 ** 20, 'a');
  child.stdin.on('drain', () => child.stdin.write(chunk)).write(chunk);
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});
