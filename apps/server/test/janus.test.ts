import { once } from 'node:events';
import { get } from 'node:http';
import { expect, test } from '@jest/globals';
import { Validator } from '@seriousme/openapi-schema-validator';
import { brief, query, range, readings, serve, sums, until } from '../../../test/support/serving.ts';

const server = await serve();
const { call, must } = server;
const message = { message: expect.any(String) };

test("a query's life, with Janus's routes and fields", async () => {
  const id = 'a/b c?%ü';
  const path = `/api/queries/${encodeURIComponent(id)}`;
  const janusql = sums('urn:life');
  const registered = await must('POST', '/api/queries', { query_id: id, janusql, baseline_mode: 'LAST' });
  expect(registered).toEqual({
    query_id: id,
    query_text: janusql,
    registered_at: expect.closeTo(Date.now() / 1000, -3),
    ...message,
  });
  expect(await must('GET', '/api/queries')).toEqual({ queries: [id], total: 1 });
  const details = { query_id: id, query_text: janusql, baseline_mode: 'Last', registered_at: registered.registered_at };
  expect(await must('GET', path)).toMatchObject({
    ...details,
    execution_count: 0,
    is_running: false,
    status: 'Registered',
  });

  expect(await must('POST', `${path}/start`, '', { 'content-type': 'application/json' })).toEqual(message);
  expect(await must('GET', path)).toMatchObject({ execution_count: 1, is_running: true, status: 'Running' });
  expect(await must('GET', '/ops/status')).toEqual({
    status: 'ok',
    ...message,
    storage: { status: 'ok', background_flush_error: null },
    replay: {
      is_running: false,
      events_read: 0,
      events_published: 0,
      events_stored: 0,
      publish_errors: 0,
      storage_errors: 0,
      events_per_second: 0,
      elapsed_seconds: 0,
    },
    queries: {
      total_registered_queries: 1,
      active_runtime_queries: 1,
      registered_queries: 0,
      warming_baseline_queries: 0,
      running_queries: 1,
      stopped_queries: 0,
      failed_queries: 0,
    },
  });
  const client = await server.follow(id);
  await server.post('urn:life', readings(1, 2, 10));
  const bindings = [{ sum: '"3"^^<http://www.w3.org/2001/XMLSchema#integer>' }];
  expect(await client.first(1)).toEqual([
    { type: 'result', query_id: id, source: 'live', timestamp: 10, bindings, sequence: 1 },
  ]);

  for (const [method, to] of [
    ['POST', `${path}/start`],
    ['DELETE', path],
  ])
    expect(await call(method, to)).toMatchObject({ status: 400, json: { error: expect.stringContaining('running') } });
  expect((await call('POST', '/api/queries', { query_id: id, janusql })).status).toBe(400);
  expect(await must('POST', `${path}/stop`)).toEqual(message);
  expect(await client.closed).toBe(1000);
  expect(await must('GET', path)).toMatchObject({ is_running: false, status: 'Stopped' });
  expect(await must('DELETE', path)).toEqual(message);
  expect(await call('GET', path)).toMatchObject({ status: 404, json: { error: expect.any(String) } });
  await expect(server.follow(id)).rejects.toThrow('404');
});

test.each([
  [
    'a mistake in the query',
    { query_id: 'q', janusql: 'SELECT *\nFROM NAMED WINDOW ?' },
    { line: 2, code: 'QUERY_SYNTAX' },
  ],
  ['a missing field', { query_id: 'q' }, { error: expect.stringContaining('janusql') }],
  [
    'an unknown mode',
    { query_id: 'q', janusql: sums('urn:s'), baseline_mode: 'x' },
    { error: expect.stringContaining('baseline_mode') },
  ],
  [
    'a bad duration',
    { query_id: 'q', janusql: sums('urn:s'), lateness: 'soon' },
    { error: expect.stringContaining('soon') },
  ],
  ['what is no JSON', '{"query_id":', { error: expect.stringContaining('JSON') }],
  ['JSON that is no object', '[[[null]]]', { error: expect.any(String) }],
])('%s is answered with 400 and its cause', async (_, body, json) => {
  expect(await call('POST', '/api/queries', body)).toMatchObject({ status: 400, json });
});

test('a client that connects after a query about the past has ended gets all its reports, and stays connected', async () => {
  await server.post('urn:past', readings(...range(0, 1200)));
  await server.start('past', query('?v', 'LOG <urn:past> [OFFSET 1200 RANGE 1 STEP 1]'), { now: 1200 });
  await until(async () => (await must('GET', '/api/queries/past')).sequence === 1200);
  const client = await server.follow('past');
  const reports = await client.first(1200);
  expect(reports.map(({ source, timestamp }) => `${source} ${timestamp}`)).toEqual(
    range(1, 1201).map((end) => `historical ${end}`),
  );
  expect(client.socket.readyState).toBe(client.socket.OPEN);
  await must('POST', '/api/queries/past/stop');
  expect(await client.closed).toBe(1000);
});

async function eventStream(path, headers = {}) {
  const [response] = await once(get(server.url + path, { headers }), 'response');
  const stream = { response, text: '' };
  response.setEncoding('utf8').on('data', (text) => {
    stream.text += text;
  });
  return stream;
}

test('a client resumes after a sequence number, by WebSocket or Server-Sent Events', async () => {
  await server.start('resumed', sums('urn:resumed'));
  await server.post('urn:resumed', readings(1, 11, 21, 31));
  await until(async () => (await must('GET', '/api/queries/resumed')).sequence === 3);
  const client = await server.follow('resumed', '?after=2');
  // A browser that reconnects keeps its first URL.
  const events = await eventStream('/api/queries/resumed/results?after=0', { 'last-event-id': '2' });
  await server.post('urn:resumed', readings(41));
  const reports = await client.first(2);
  expect(brief(reports)).toEqual([
    [3, 30, 21],
    [4, 40, 31],
  ]);
  await must('POST', '/api/queries/resumed/stop');
  await until(() => events.response.complete);
  expect(events.response.headers['content-type']).toBe('text/event-stream');
  expect(events.text).toBe(
    reports.map((report) => `id: ${report.sequence}\ndata: ${JSON.stringify(report)}\n\n`).join(''),
  );
  expect((await call('GET', '/api/queries/resumed/results?after=4')).status).toBe(204);
  await expect(server.follow('resumed', '?after=5')).rejects.toThrow('400');
});

test('a client that reads nothing holds nobody back, and is told what it has missed', async () => {
  await server.start('wide', query('?s ?v', '<urn:wide> [RANGE 100 STEP 1]'), { keep_reports: 8 });
  const [slow, quick] = [await server.follow('wide'), await server.follow('wide')];
  slow.socket.pause();
  // Far more than the sockets' buffers and the server's recent reports hold.
  for (const time of range(0, 301)) {
    expect((await server.post('urn:wide', `${time} <urn:e${time}> <urn:v> "${'x'.repeat(1000)}" .`)).status).toBe(200);
    if (quick.messages.length < time - 4) await quick.first(time);
  }
  expect((await quick.first(300)).map(({ sequence }) => sequence)).toEqual(range(1, 301));
  slow.socket.resume();
  await until(() => slow.messages.at(-1)?.sequence === 300);
  const lagged = slow.messages.filter(({ type }) => type === 'lagged');
  expect(lagged).toEqual([{ query_id: 'wide', type: 'lagged', dropped_messages: expect.any(Number) }]);
  expect(slow.messages.length - 1 + lagged[0].dropped_messages).toBe(300);
});

test('many clients each get every report once and in order, while events come faster than reports are sent', async () => {
  await server.start('busy', sums('urn:busy'));
  const clients = await Promise.all(range(0, 100).map(() => server.follow('busy')));
  const events = fetch(`${server.url}/api/queries/busy/results`).then((response) => response.text());
  for (const i of range(0, 41)) await server.post('urn:busy', readings(10 * i + 1));
  await clients[0].first(40);
  await must('POST', '/api/queries/busy/stop');
  const expected = range(0, 40).map((i) => [i + 1, 10 * (i + 1), 10 * i + 1]);
  for (const { closed, messages } of clients) expect([await closed, brief(messages)]).toEqual([1000, expected]);
  expect(brief((await events).match(/(?<=^data: ).*/gm).map((line) => JSON.parse(line)))).toEqual(expected);
});

test('explain gives a plan or the place of a mistake, and runs nothing', async () => {
  expect(await must('POST', '/api/explain', { janusql: sums('urn:s') })).toMatchObject({
    form: 'SELECT',
    streams: ['urn:s'],
    plan: expect.stringContaining('incremental'),
  });
  expect(await must('POST', '/api/explain', { sparql: 'INSERT DATA { <urn:a> <urn:b> 1 }' })).toEqual({
    form: 'UPDATE',
  });
  expect((await must('GET', '/ops/storage')).rdf_quads).toBe(0);
  expect((await call('POST', '/api/explain', { sparql: 'ASK {\n ?s }' })).json).toMatchObject({ line: 2, column: 5 });
});

test('the OpenAPI document is valid, and has the routes', async () => {
  const document = await must('GET', '/openapi.json');
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(Object.keys(document.paths)).toEqual(
    expect.arrayContaining([
      '/health',
      '/api/queries/{id}/results',
      '/api/events',
      '/api/replay/start',
      '/sparql',
      '/store',
    ]),
  );
  expect(Object.keys(document.paths['/api/events'].post.requestBody.content)).toContain('application/n-quads');
});
