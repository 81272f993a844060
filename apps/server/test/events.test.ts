import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { moraine, parseLines } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';
import { brief, query, range, readings, serve, sums, until } from '../../../test/support/serving.ts';

const CSV = 'time,v\n2024-01-01T00:00:00Z,1\n2024-01-01T00:00:00.005Z,2\n2024-01-01T00:00:01Z,4\n';
const outside = temporaryFolder({ 'secret.nq': readings(1) });
const folder = temporaryFolder({
  'readings.nq': readings(...range(0, 30)),
  'untimed.nq': '<urn:a> <urn:v> "1" .\n<urn:a> <urn:v> "2" <urn:g> .\n',
  'broken.nq': 'nonsense <',
  'rows.csv': CSV,
  'rows.rq': query('?s ?v', '<urn:rows> [RANGE 10]', '?s <urn:moraine:v> ?v'),
});
symlinkSync(join(outside, 'secret.nq'), join(folder, 'link.nq'));
symlinkSync(outside, join(folder, 'door'));
const server = await serve(['--replay-dir', folder, '--max-body', '2MiB']);
const { call, must } = server;

test('a table gives the reports that moraine run gives, however it is saved', async () => {
  const { stdout } = await moraine(['run', 'rows.rq', '--stream', 'rows.csv', '--format', 'ndjson'], { cwd: folder });
  await server.start('rows', query('?s ?v', '<urn:rows> [RANGE 10]', '?s <urn:moraine:v> ?v'));
  const body = gzipSync(Buffer.from(`\ufeff${CSV.replaceAll(',', ';').replace('v', 'V')}`, 'utf16le'));
  const { json } = await server.post('urn:rows', body, { 'content-type': 'text/csv', 'content-encoding': 'gzip' });
  expect(json).toEqual({ stream: 'urn:rows', events: 3, quads: 6, warnings: [] });
  const [{ bindings, timestamp }] = await (await server.follow('rows')).first(1);
  const [expected] = parseLines(stdout);
  expect([timestamp, new Set(bindings)]).toEqual([expected.timestamp, new Set(expected.bindings)]);
});

test('a request with a fault in its last batch stores nothing, and names the line', async () => {
  const answer = await server.post('urn:whole', `${readings(...range(0, 20_000))}5 <urn:a> oops .\n`);
  expect(answer).toMatchObject({ status: 400, json: { line: 20_001, code: 'MALFORMED_INPUT' } });
  expect(await server.stored('urn:whole')).toBe(0);
});

test.each([
  ['no stream', '/api/events', readings(1), 400, 'stream'],
  ['a stream that is no IRI', '/api/events?stream=a%20b', readings(1), 400, 'IRI'],
  ['a misspelt parameter', '/api/events?stream=urn:x&timecolumn=t', CSV, 400, 'timecolumn'],
  ['no times', '/api/events?stream=urn:x', 'a,b\n1,2\n', 400, 'the parameter time_column'],
  ['a wrong time', '/api/events?stream=urn:x&add_timestamps=true', 'time,b\n2024-13-45,2\n', 400, '2024-13-45'],
  ['too much', '/api/events?stream=urn:x', '\n'.repeat(3 * 2 ** 20), 413, '--max-body'],
  ['too much once unpacked', '/api/events?stream=urn:x', gzipSync(Buffer.alloc(2 ** 25, '\n')), 413, '--max-body'],
  ['gzip in gzip', '/api/events?stream=urn:x', gzipSync(gzipSync(readings(1))), 400, 'twice'],
])('events with %s are refused', async (_, path, body, status, cause) => {
  expect(await call('POST', path, body)).toMatchObject({ status, json: { error: expect.stringContaining(cause) } });
  expect(await server.stored('urn:x')).toBe(0);
});

test('a body without a length is limited too', async () => {
  const { status } = await server.post('urn:x', '\n'.repeat(3 * 2 ** 20), { 'transfer-encoding': 'chunked' });
  expect(status).toBe(413);
});

test('a request that is sent again with its key is stored once', async () => {
  const answers = await Promise.all(
    ['a', 'a', 'b'].map((key) => server.post('urn:keyed', readings(1, 2), { 'idempotency-key': key })),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(await server.stored('urn:keyed')).toBe(4);
});

async function replay(fields) {
  await must('POST', '/api/replay/start', fields);
  return until(async () => {
    const status = await must('GET', '/api/replay/status');
    return !status.is_running && status;
  });
}

test('a replay stores a file, no faster than its rate, for live queries to see', async () => {
  await server.start('replayed', sums('urn:replayed'));
  const status = await replay({
    input_file: 'readings.nq',
    broker_type: 'none',
    topics: ['urn:replayed'],
    rate_of_publishing: 100,
    mqtt_config: null,
  });
  expect(status).toMatchObject({ events_read: 30, events_stored: 30, events_published: 0, storage_errors: 0 });
  expect(status.elapsed_seconds).toBeGreaterThanOrEqual(0.28);
  expect(brief(await (await server.follow('replayed')).first(2))).toEqual([
    [1, 10, 45],
    [2, 20, 145],
  ]);
});

test('a loop moves the times on, until it is stopped', async () => {
  await server.start('looped', sums('urn:looped'));
  const request = { input_file: join(folder, 'readings.nq'), stream: 'urn:looped', loop_file: true };
  await must('POST', '/api/replay/start', request);
  expect((await call('POST', '/api/replay/start', request)).status).toBe(400);
  expect(brief(await (await server.follow('looped')).first(4)).at(-1)).toEqual([4, 40, 45]);
  await must('POST', '/api/replay/stop');
  expect(await must('GET', '/api/replay/status')).toMatchObject({
    is_running: false,
    events_stored: await server.stored('urn:looped'),
  });
  expect((await call('POST', '/api/replay/stop')).status).toBe(400);
});

test('lines without a time get the present one, unless add_timestamps is false', async () => {
  const before = Date.now();
  await replay({ input_file: 'untimed.nq' });
  const stored = (await must('GET', '/api/streams')).streams.find(({ stream }) => stream === 'urn:moraine:janus');
  expect([stored.events, stored.from >= before, stored.to <= Date.now()]).toEqual([2, true, true]);
  expect((await call('POST', '/api/replay/start', { input_file: 'untimed.nq', add_timestamps: false })).status).toBe(
    400,
  );
});

test.each([
  ['a path that leads out', { input_file: `../${outside.split('/').at(-1)}/secret.nq` }, 403],
  ['an absolute path', { input_file: join(outside, 'secret.nq') }, 403],
  ['an absent path outside', { input_file: join(outside, 'absent.nq') }, 403],
  ['a folder with a longer name', { input_file: `${folder}-other/a.nq` }, 403],
  ['a link to a file outside', { input_file: 'link.nq' }, 403],
  ['a link to a folder outside', { input_file: 'door/secret.nq' }, 403],
  ['an absent file', { input_file: 'absent.nq' }, 404],
  ['a null in the name', { input_file: 'readings.nq\0' }, 404],
  ['a broken file', { input_file: 'broken.nq' }, 400],
  ['a broker, where none is configured', { input_file: 'readings.nq', broker_type: 'mqtt' }, 403],
  ['another kind of broker', { input_file: 'readings.nq', broker_type: 'kafka' }, 400],
])('a replay of %s is refused', async (_, fields, status) => {
  expect((await call('POST', '/api/replay/start', { ...fields, stream: 'urn:refused' })).status).toBe(status);
  expect([await server.stored('urn:refused'), (await must('GET', '/api/replay/status')).is_running]).toEqual([
    0,
    false,
  ]);
});

test('moraine replay sends a file to a server or into a database', async () => {
  const run = (...args) => moraine(['replay', 'readings.nq', '--rate', '0', ...args], { cwd: folder });
  const [sent, kept, lost] = await Promise.all([
    run('--server', server.url, '--stream', 'urn:sent'),
    run('--db', 'db', '--stream', 'urn:kept'),
    run('--stream', 'urn:nowhere'),
  ]);
  expect([sent, kept, lost]).toMatchObject([
    { code: 0, stderr: expect.stringContaining('30 events sent') },
    { code: 0 },
    { code: 2 },
  ]);
  expect(await server.stored('urn:sent')).toBe(30);
  const { StreamEngine } = await import('@moraine/stream');
  await using engine = await StreamEngine.open(join(folder, 'db'));
  expect(await engine.storedStreams()).toMatchObject([{ stream: 'urn:kept', events: 30 }]);
});
