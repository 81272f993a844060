import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { BackupEngine } from '@moraine/kv';
import parseMetrics from 'parse-prometheus-text-format';
import { temporaryFolder } from '../../../test/support/folders.ts';
import { brief, query, range, readings, serve, sums, until } from '../../../test/support/serving.ts';

test('queries and answered events survive a kill; SIGTERM finishes what is under way', async () => {
  const first = await serve();
  await first.start('running', sums('urn:s'));
  await first.must('POST', '/api/queries', { query_id: 'waiting', janusql: sums('urn:s') });
  await first.post('urn:s', readings(1, 11, 12));
  await first.stop('SIGKILL');

  const second = await serve([], { db: first.db });
  expect((await second.must('GET', '/api/queries?details=true')).details).toMatchObject([
    { query_id: 'running', status: 'Running', execution_count: 1 },
    { query_id: 'waiting', status: 'Registered' },
  ]);
  const client = await second.follow('running');
  await second.post('urn:s', readings(13, 21));
  expect(brief(await client.first(2))).toEqual([
    [1, 10, 1],
    [2, 20, 36],
  ]);

  const upload = request(`${second.url}/api/events?stream=urn:s`, {
    method: 'POST',
    headers: { expect: '100-continue' },
  });
  upload.flushHeaders();
  await once(upload, 'continue');
  await second.must('GET', '/health');
  const stopped = second.stop('SIGTERM');
  expect(await client.closed).toBe(1001);
  const [response] = await once(upload.end(readings(31)), 'response');
  expect([response.resume().statusCode, await stopped]).toEqual([200, 0]);
  expect(second.log().filter(({ level }) => level !== 'info')).toEqual([]);

  const third = await serve([], { db: first.db });
  expect(brief(await (await third.follow('running', '?after=2')).first(1))).toEqual([[3, 30, 21]]);
});

test('a producer gets 429 while the queries are too far behind, and nothing of that request is stored', async () => {
  const server = await serve(['--max-backlog', '1000', '--step-timeout', 'PT1M']);
  await server.start(
    'slow',
    query('(COUNT(*) AS ?n)', '<urn:s> [RANGE 200 STEP 10]', '?a :v ?x . ?b :v ?y FILTER(?x < ?y)'),
  );
  let [accepted, refusal] = [0, undefined];
  for (; !refusal && accepted < 100_000; ) {
    const answer = await server.post('urn:s', readings(...range(accepted, accepted + 2000)));
    if (answer.status === 200) accepted += 2000;
    else refusal = answer;
  }
  expect(refusal).toMatchObject({ status: 429, headers: { 'retry-after': '1' }, json: { code: 'OVERLOADED' } });
  expect(await server.stored('urn:s')).toBe(accepted);
  expect((await server.post('urn:other', readings(1))).status).toBe(200);
  await server.must('POST', '/api/queries/slow/stop');
  await until(async () => (await server.post('urn:s', readings(accepted))).status === 200);
});

test('backups are made on request and on a schedule, the newest are kept, and one restores', async () => {
  const folder = temporaryFolder();
  const server = await serve(['--backup-to', `nightly=${folder}`, '--backup-every', '300', '--backup-keep', '2']);
  await server.post('urn:s', readings(1, 2, 3));
  const made = await server.must('POST', '/api/backups', { target: 'nightly' });
  expect((await server.call('POST', '/api/backups', { target: folder })).status).toBe(403);
  await until(async () => {
    const [{ backups }] = (await server.must('GET', '/api/backups')).targets;
    return backups.length === 2 && backups[0].id > made.id;
  });
  const metrics = new Map(
    parseMetrics((await server.call('GET', '/metrics')).text).map(({ name, metrics }) => [name, metrics]),
  );
  expect(metrics.get('moraine_events_stored_total')).toEqual([{ value: '3', labels: { source: 'http' } }]);
  expect(Number(metrics.get('moraine_backup_last_timestamp_seconds')[0].value)).toBeGreaterThanOrEqual(
    made.created_at / 1000,
  );
  expect(await server.stop()).toBe(0);

  const db = join(temporaryFolder(), 'restored');
  await using backups = await BackupEngine.open(folder);
  await backups.restore(db);
  expect(await (await serve([], { db })).stored('urn:s')).toBe(3);
});

test('health turns to 503 when the database can no longer be written', async () => {
  const server = await serve(['--backup-to', temporaryFolder()]);
  await server.post('urn:s', readings(1));
  const healthy = { status: 'ok', message: expect.any(String), storage_status: 'ok', storage_error: null };
  expect(await server.must('GET', '/health')).toEqual(healthy);
  rmSync(server.db, { recursive: true });
  // A backup flushes, and that finds the folder gone.
  expect((await server.call('POST', '/api/backups')).status).toBe(503);
  const cause = expect.stringContaining('No such file');
  await until(async () => (await server.call('GET', '/health')).status === 503);
  expect((await server.call('GET', '/health')).json).toEqual({
    ...healthy,
    status: 'degraded',
    storage_status: 'error',
    storage_error: cause,
  });
  expect(await server.call('GET', '/ops/status')).toMatchObject({
    status: 503,
    json: { storage: { status: 'error', background_flush_error: cause } },
  });
  expect(await server.post('urn:s', readings(2))).toMatchObject({ status: 503, json: { code: 'KV_IO' } });
  expect((await server.call('GET', '/metrics')).text).toContain('\nmoraine_storage_ok 0\n');
  expect(server.log()).toContainEqual(expect.objectContaining({ level: 'error', msg: 'storage has failed' }));
});
