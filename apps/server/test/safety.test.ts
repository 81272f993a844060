import { describe, expect, test } from '@jest/globals';
import { moraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';
import { brief, query, range, readings, serve, sums, until } from '../../../test/support/serving.ts';

const TOKEN = 'correct-horse';
const LIMITS =
  '--max-queries 6 --max-sockets 3 --max-window-triples 5000 --max-query-size 20kB --query-timeout 1500 --step-timeout 300 --query-memory 32MB';
const [open, guarded] = await Promise.all([
  serve(LIMITS.split(' ')),
  serve(['--cors', 'https://friend.example', '--allow-host', 'db.example', '--log-level', 'debug'], {
    env: { MORAINE_TOKEN: TOKEN },
  }),
]);
const sparql = (text, type = 'query') =>
  open.call('POST', '/sparql', text, { 'content-type': `application/sparql-${type}` });

test.each([
  [['--host', '0.0.0.0'], 'needs a token'],
  [['--host', '::'], 'needs a token'],
  [['--host', ''], 'needs a token'],
  [['--cors', '*'], 'needs a token'],
  [['--token', ''], 'not empty'],
])('serve %j is refused before it listens', async (args, cause) => {
  const outcome = await moraine(['serve', '--port', '0', ...args], { cwd: temporaryFolder() });
  expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

describe('without a token', () => {
  test.each([
    ['a name that was rebound to loopback', { host: 'rebound.example' }],
    ['a name that begins like loopback', { host: '127.0.0.1.rebound.example' }],
    ['a page of another site', { origin: 'https://other.example' }],
    ['a page on another port', { origin: 'http://127.0.0.1:1' }],
    ['a sandboxed page', { origin: 'null' }],
    ['an image on another site', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' }],
  ])('%s is refused, by HTTP and WebSocket', async (_, headers) => {
    const answer = await open.call('POST', '/sparql', 'update=INSERT DATA { <urn:a> <urn:b> 1 }', {
      ...headers,
      'content-type': 'application/x-www-form-urlencoded',
    });
    expect([answer.status, answer.headers['access-control-allow-origin']]).toEqual([403, undefined]);
    await expect(open.follow('any', '', { headers })).rejects.toThrow('403');
    expect((await open.must('GET', '/ops/storage')).rdf_quads).toBe(0);
  });

  test('its own page, and a link to that, are let in', async () => {
    expect(
      (await open.call('GET', '/api/queries', undefined, { host: 'localhost:80', origin: 'http://localhost:80' }))
        .status,
    ).toBe(200);
    expect((await open.call('GET', '/api/queries', undefined, { origin: open.url })).status).toBe(200);
    const page = await open.call('GET', '/', undefined, {
      'sec-fetch-site': 'cross-site',
      'sec-fetch-dest': 'document',
    });
    expect([page.status, page.headers['content-security-policy']]).toEqual([
      200,
      expect.stringContaining("frame-ancestors 'none'"),
    ]);
  });

  test('no request makes it read, write or fetch what the operator did not name', async () => {
    const answers = await Promise.all([
      open.call('POST', '/api/replay/start', { input_file: 'a.nq' }),
      open.call('POST', '/api/backups', { target: temporaryFolder() }),
      sparql(`ASK { SERVICE <${guarded.url}/fetched> { ?s ?p ?o } }`),
      sparql(`LOAD <${guarded.url}/fetched>`, 'update'),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
    expect(guarded.log().filter(({ path }) => path === '/fetched')).toEqual([]);
    expect((await open.call('GET', '/../package.json')).status).toBe(404);
  });
});

describe('with a token', () => {
  const authorization = `Bearer ${TOKEN}`;

  test('every route but health needs it', async () => {
    const { paths } = await guarded.must('GET', '/openapi.json', undefined, { authorization });
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method} ${path.replace('{id}', 'q')}`),
    );
    const unguarded = [];
    for (const route of [
      ...routes,
      'get /',
      'get /index.html',
      'put /store/a',
      'get /absent',
      'get /health/../metrics',
    ]) {
      for (const headers of [{}, { authorization: 'Bearer wrong' }]) {
        const [method, path] = route.split(' ');
        if ((await guarded.call(method, path, undefined, headers)).status !== 401) unguarded.push(route);
      }
    }
    expect([routes.length > 20, unguarded]).toEqual([true, ['get /health', 'get /health']]);
  });

  test('it may be a bearer token, a password or a parameter, and is never logged', async () => {
    await guarded.must('POST', '/api/queries', { query_id: 'q', janusql: sums('urn:s') }, { authorization });
    await guarded.must('GET', '/api/queries', undefined, { authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` });
    await expect(guarded.follow('q')).rejects.toThrow('401');
    await guarded.follow('q', `?access_token=${TOKEN}`);
    await guarded.follow('q', '', { headers: { authorization } });
    await guarded.call('GET', `/absent?access_token=${TOKEN}`);
    await until(() => guarded.log().some(({ path, status }) => path === '/absent' && status === 404));
    expect(JSON.stringify(guarded.log())).not.toContain(TOKEN);
  });

  test('CORS and other names are for those that were listed', async () => {
    const ask = (origin) =>
      guarded.call('OPTIONS', '/api/queries', undefined, {
        origin,
        'access-control-request-method': 'POST',
        'access-control-request-headers': 'authorization',
      });
    expect(await ask('https://friend.example')).toMatchObject({
      status: 204,
      headers: {
        'access-control-allow-origin': 'https://friend.example',
        'access-control-allow-headers': 'authorization',
      },
    });
    expect((await ask('https://other.example')).status).toBe(403);
    const statusAs = async (host) =>
      (await guarded.call('GET', '/api/queries', undefined, { authorization, host })).status;
    expect([await statusAs('DB.example:443'), await statusAs('other.example')]).toEqual([200, 403]);
  });
});

describe('limits', () => {
  const numbers = `VALUES ?a { ${range(0, 1000).join(' ')} }`;
  const product = `${numbers} ${numbers.replace('?a', '?b')} ${numbers.replace('?a', '?c')}`;

  test.each([
    ['is too long', `ASK {} #${'x'.repeat(20_000)}`, 413, '--max-query-size'],
    ['is nested too deeply', `ASK ${'{'.repeat(5000)}${'}'.repeat(5000)}`, 400, 'nest deeper'],
    [
      'needs too much memory',
      `SELECT (MIN(?t) AS ?m) { ${product} BIND(CONCAT("${'x'.repeat(5000)}", STR(?a), " ", STR(?b), " ", STR(?c)) AS ?t) }`,
      422,
      'memory limit',
    ],
    ['backtracks without end', `ASK { FILTER REGEX("${'a'.repeat(60)}!", "^(a+)+$") }`, 400, 'regular expression'],
  ])('a query that %s is refused', async (_, text, status, cause) => {
    expect(await sparql(text)).toMatchObject({ status, json: { error: expect.stringContaining(cause) } });
  });

  test('others are answered while a query runs to its timeout', async () => {
    let answer: unknown;
    const costly = sparql(`SELECT (COUNT(*) AS ?n) { ${product} FILTER(?a + ?b + ?c < 0) }`).then((outcome) => {
      answer = outcome;
    });
    for (let i = 0; i < 3; i++) expect([(await sparql('ASK {}')).json.boolean, answer]).toEqual([true, undefined]);
    await costly;
    expect(answer).toMatchObject({ status: 503, json: { code: 'TIMEOUT' } });
  });

  test('costly continuous queries fail alone, and their clients are told', async () => {
    await open.start('cheap', sums('urn:s'));
    await open.start(
      'product',
      query('*', '<urn:s> [RANGE 1000]', '?a :v ?x . ?b :v ?y . ?c :v ?z FILTER(?x + ?y + ?z < 0)'),
    );
    await open.start(
      'regex',
      query('*', '<urn:s> [RANGE 1000]', `?a :v ?x FILTER REGEX(CONCAT("${'a'.repeat(60)}", STR(?x)), "^(a+)+$")`),
    );
    await open.start('long', query('(COUNT(*) AS ?n)', '<urn:s> [RANGE P1D]'));
    const [cheap, failing] = [await open.follow('cheap'), await open.follow('product')];
    expect((await open.post('urn:s', readings(...range(0, 6001)))).status).toBe(200);
    expect(brief(await cheap.first(600)).at(-1)).toEqual([600, 6000, 59_945]);
    expect([await failing.closed, failing.messages]).toEqual([
      1011,
      [{ query_id: 'product', type: 'error', error: expect.stringMatching(/step timeout|memory limit/) }],
    ]);
    await until(async () => (await open.must('GET', '/ops/status')).queries.failed_queries === 3);
    const { details } = await open.must('GET', '/api/queries?details=true');
    expect(details.map(({ status }) => status)).toEqual([
      'Running',
      expect.stringMatching(/^Failed\(.*5000 triples.*\)$/),
      expect.stringMatching(/^Failed\(/),
      expect.stringMatching(/^Failed\(.*regular expression/),
    ]);
    cheap.socket.close();
  });

  test('queries and sockets are counted, and a socket that closes makes room', async () => {
    const registered = (await open.must('GET', '/api/queries')).total;
    const answers = await Promise.all(
      range(0, 8).map((i) => open.call('POST', '/api/queries', { query_id: `q${i}`, janusql: sums('urn:s') })),
    );
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(6 - registered);
    const { query_id: id } = answers.find(({ status }) => status === 200).json;
    await until(async () => /^moraine_subscribers 0$/m.test((await open.call('GET', '/metrics')).text));
    const clients = await Promise.all(range(0, 3).map(() => open.follow(id)));
    await expect(open.follow(id)).rejects.toThrow('429');
    clients[0].socket.terminate();
    await until(() => open.follow(id).catch(() => false));
  });
});
