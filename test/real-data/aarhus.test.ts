// Parking and traffic data of the City of Aarhus, collected by the CityPulse project. AARHUS_DATA names its folder.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { readEvents, toNTriples } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import { moraine, parseLines } from '../support/cli.ts';
import { temporaryFolder } from '../support/folders.ts';

if (!process.env.AARHUS_DATA)
  throw new Error('set AARHUS_DATA to the folder of parking.csv, occupancy.rq and the other Aarhus files');
const cwd = resolve(process.env.AARHUS_DATA);
const RUN = ['run', 'occupancy.rq', '--static', 'garages.csv', '--format', 'ndjson'];
const PARKING = ['--stream', 'parking.csv', '--time-column', 'updatetime'];
const number = (term) => Number(term.split('"')[1]);

async function expectTheKnownAnswer(args) {
  const { code, stdout } = await moraine([...RUN, ...args], { cwd });
  const reports = parseLines(stdout);
  const rows = reports.flatMap(({ bindings }) => bindings);
  expect([code, reports.length, rows.length]).toEqual([0, 3518, 28_144]);
  expect([reports[0].timestamp, reports.at(-1).timestamp]).toEqual([1400752800000, 1415131200000]);
  expect(rows.reduce((sum, { n }) => sum + number(n), 0)).toBe(331_584);
  const { n, peak, mean } = reports
    .find(({ timestamp }) => timestamp === 1410012000000)
    .bindings.find((row) => Object.values(row).includes('"Værkmestergade"'));
  expect([n, peak, mean].map(number)).toEqual([12, 790, expect.closeTo(4517 / 12, 10)]);
}

async function linesOf(batches) {
  const lines = [];
  for await (const batch of batches) {
    for (const { time, quads } of batch.events())
      lines.push(`${time} ${quads.flatMap((quad) => [quad.subject, quad.predicate, quad.object].map(toNTriples))}`);
  }
  return lines;
}

test('occupancy.rq gives the known answer', () => expectTheKnownAnswer(PARKING));

test('it does with --db, stores every event, and gives it again from the log after storing the file twice', async () => {
  const db = join(temporaryFolder(), 'db');
  await expectTheKnownAnswer([...PARKING, '--db', db]);
  {
    await using engine = await StreamEngine.open(db);
    const [stream] = engine.describe(readFileSync(join(cwd, 'occupancy.rq'), 'utf8')).streams;
    const stored = await linesOf(engine.storedEvents(stream));
    const read = await linesOf(readEvents(join(cwd, 'parking.csv'), { timeColumn: 'updatetime', scope: stream }));
    expect([stored.length, stored.find((line, i) => line !== read[i])]).toEqual([55_264, undefined]);
  }
  await expectTheKnownAnswer([...PARKING, '--db', db]);
  await expectTheKnownAnswer(['--db', db]);
});

test('it does from the file with its newest rows first, with --sort', async () => {
  const [header, ...rows] = readFileSync(join(cwd, 'parking.csv'), 'utf8').trimEnd().split('\n');
  const folder = temporaryFolder({ 'newest.csv': [header, ...rows.reverse()].join('\n') });
  await expectTheKnownAnswer(['--stream', join(folder, 'newest.csv'), '--time-column', 'updatetime', '--sort']);
});

test('the two time columns of parking.csv are named, with the flag that chooses', async () => {
  expect(await moraine([...RUN, '--stream', 'parking.csv'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"updatetime", "streamtime"; choose one with --time-column'),
  });
});

/** These files have no quoted cell in the columns that are used. */
function rowsOf(file) {
  const [names, ...rows] = readFileSync(join(cwd, file), 'utf8')
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
}

test('the traffic files, joined with roads.csv, lose rows that are a week late unless they are sorted', async () => {
  const files = ['traffic-158505.csv', 'traffic-182955.csv'];
  const streets = new Map(rowsOf('roads.csv').map((road) => [road.REPORT_ID, road.POINT_1_STREET]));
  const sums = new Map();
  for (const { TIMESTAMP, REPORT_ID, vehicleCount } of files.flatMap(rowsOf)) {
    const key = `${Date.parse(`${TIMESTAMP.slice(0, 10)}Z`) + 86_400_000},${streets.get(REPORT_ID)}`;
    sums.set(key, (sums.get(key) ?? 0) + Number(vehicleCount));
  }
  const input = `PREFIX : <urn:moraine:> SELECT ?street (SUM(?n) AS ?cars) FROM NAMED WINDOW :w ON STREAM :traffic [RANGE P1D]
    WHERE { WINDOW :w { ?e :report_id ?id ; :vehiclecount ?n } ?road :report_id ?id ; :point_1_street ?street } GROUP BY ?street`;
  const args = ['run', '-', ...files.flatMap((file) => ['--stream', file]), '--static', 'roads.csv', '--format', 'csv'];
  const [unsorted, sorted] = await Promise.all([args, [...args, '--sort']].map((one) => moraine(one, { cwd, input })));
  expect(unsorted.stderr).toMatch(/^warning: .* too late .* --sort/);
  expect(sorted.stderr).toMatch(/^32,579 events, 0 late/);
  expect(sorted.stdout.trimEnd().split('\n').slice(1).sort()).toEqual([...sums].map(String).sort());
});

test('sensors.n3 loads, and comes back from each format; the tables import as vertices', async () => {
  const folder = temporaryFolder();
  const at = (name) => join(folder, name);
  const loaded = /^44,213 quads added/;
  expect((await moraine(['load', at('db'), 'sensors.n3'], { cwd })).stderr).toMatch(loaded);
  for (const name of ['all.ttl', 'all.rdf', 'all.jsonld']) {
    await moraine(['dump', at('db'), '--output', at(name)]);
    expect((await moraine(['load', at(`${name}.db`), at(name)])).stderr).toMatch(loaded);
  }
  for (const [file, id] of [
    ['garages.csv', 'garagecode'],
    ['roads.csv', 'report_id'],
  ]) {
    const { stderr } = await moraine(['graph', 'import', at('db'), file, '--id-column', id], { cwd });
    expect(stderr).toMatch(new RegExp(`^${rowsOf(file).length} vertices`, 'm'));
  }
});
