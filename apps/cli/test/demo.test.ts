import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { moraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

const WEEK = 7 * 86_400_000;
const dataFile = (name) =>
  readFileSync(new URL(`../../../node_modules/vega-datasets/data/${name}`, import.meta.url), 'utf8');

test('the demo names the worst cities that plain arithmetic finds, and its suggested command repeats that from the database', async () => {
  const cities = new Map(
    dataFile('airports.csv')
      .split('\n')
      .map((row) => [row.split(',')[0], row.split(',').slice(-5, -3).join()]),
  );
  const delays = new Map();
  for (const { date, origin, delay } of JSON.parse(dataFile('flights-20k.json'))) {
    const key = `${(Math.floor(Date.parse(`${date} UTC`) / WEEK) + 1) * WEEK},${cities.get(origin)}`;
    delays.set(key, [...(delays.get(key) ?? []), delay]);
  }
  const rows = [...delays]
    .filter(([, list]) => list.length >= 10)
    .map(([key, list]) => ({
      key,
      list,
      week: Number.parseInt(key, 10),
      mean: list.reduce((a, b) => a + b) / list.length,
    }))
    .sort((a, b) => a.week - b.week || b.mean - a.mean)
    .filter(({ week }, i, all) => all[i - 3]?.week !== week)
    .map(({ key, list, mean }) => `${key},${list.length},${Math.round(mean)},${Math.max(...list)}\n`);
  const expected = `timestamp,city,state,flights,meanDelay,worstDelay\n${rows.join('')}`;

  const cwd = temporaryFolder();
  const { code, stdout, stderr } = await moraine(['demo', '--format', 'csv'], { cwd });
  expect([code, stdout]).toEqual([0, expected]);
  expect(stderr).toContain('20,000 events, 0 late');

  const [, queryFile, command] = /a copy of (\S+) .*\n {2}moraine (.*)/.exec(stderr);
  const again = await moraine([...command.replace('QUERY_FILE', queryFile).split(' '), '--format', 'csv'], { cwd });
  expect(again.stdout).toBe(expected);
});
