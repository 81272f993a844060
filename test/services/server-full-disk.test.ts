// The server's database is on a tmpfs of 16 MiB, mounted in a namespace that ends with its process.
import { rmSync, statfsSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';
import { brief, query, range, readings, serve, sums, until } from '../support/serving.ts';

test('on a full disk health is 503 and events are refused; with room again, both recover and the queries go on', async () => {
  const disk = temporaryFolder();
  const wrapper = [
    'unshare',
    '--map-root-user',
    '--mount',
    'sh',
    '-c',
    'mount -t tmpfs -o size=16m none "$0" && exec "$@"',
    disk,
  ];
  const server = await serve([], { db: `${disk}/db`, wrapper });
  const inside = `/proc/${server.pid}/root${disk}`;
  const { blocks, bavail, bsize } = statfsSync(inside);
  expect(blocks * bsize).toBe(2 ** 24);
  await server.start('sums', sums('urn:s'));
  // Its reports are far larger than the events, so they are what first finds the disk full.
  await server.start('all', query('?s ?v', '<urn:s> [RANGE 500 STEP 10]'));
  writeFileSync(`${inside}/ballast`, Buffer.alloc(bavail * bsize - 2 ** 19));

  let [next, answer] = [0, { status: 200 }];
  for (; next < 200_000; next += 100) {
    answer = await server.post('urn:s', readings(...range(next, next + 100)));
    if (answer.status !== 200) break;
  }
  expect(answer).toMatchObject({ status: 507, json: { code: 'KV_NO_SPACE' } });
  expect(await server.call('GET', '/health')).toMatchObject({
    status: 503,
    json: { storage_error: expect.stringContaining('No space left') },
  });
  expect(await server.stored('urn:s')).toBe(next);

  rmSync(`${inside}/ballast`);
  await until(async () => (await server.call('GET', '/health')).status === 200);
  expect((await server.post('urn:s', readings(...range(next, next + 101)))).status).toBe(200);
  const expected = range(0, next / 10 + 10).map((i) => [i + 1, 10 * (i + 1), 100 * i + 45]);
  expect(brief(await (await server.follow('sums', '?after=0')).first(expected.length))).toEqual(expected);
  await until(async () => (await server.must('GET', '/api/queries/all')).sequence === expected.length);
});
