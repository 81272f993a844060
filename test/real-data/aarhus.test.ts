// Parking data of the City of Aarhus, collected by the CityPulse project. AARHUS_DATA names its folder.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { readEvents, toNTriples } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import { moraine, parseLines } from '../support/cli.ts';
import { temporaryFolder } from '../support/folders.ts';

if (!process.env.AARHUS_DATA)
  throw new Error('set AARHUS_DATA to the folder of parking.csv, garages.csv and occupancy.rq');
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
