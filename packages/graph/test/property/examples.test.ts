import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { temporaryFolder } from '../../../../test/support/folders.ts';

test('the flights example imports, traverses, and finds routes and round trips', async () => {
  const cwd = temporaryFolder();
  const run = async (name) => {
    const script = fileURLToPath(new URL(`../../../../examples/flights-graph/${name}`, import.meta.url));
    return (await promisify(execFile)(process.execPath, [script], { cwd })).stdout.trimEnd().split('\n');
  };
  expect(await run('import.js')).toEqual(['3376 airports, 5366 routes']);
  expect(await run('traverse.js')).toEqual([
    expect.stringMatching(/^Most routes: William B Hartsfield-Atlanta Intl; Chicago/),
    'Busy routes from Montana go to: Denver, Salt Lake City',
    'The same in SPARQL: Denver, Salt Lake City',
  ]);
  expect(await run('route.js')).toEqual([
    expect.stringMatching(/^Fewest flights: BRW → \w+ → \w+ → EYW \(3 flights\)$/),
    'Shortest: BRW → FAI → MSP → ATL → EYW (7268 km)',
  ]);
  // Both figures agree with two nested loops over the file.
  expect(await run('round-trips.js')).toEqual([
    '1415 round trips within a day; most on 2001-01-07, with 34',
    'That day, flights from ORD went to 12 airports',
  ]);
});
