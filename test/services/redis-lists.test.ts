import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { openTemporary } from '@moraine/kv';
import { openLists } from '@moraine/kv/lists';
import { createClient } from '@redis/client';
import fc from 'fast-check';
import { temporaryFolder } from '../support/folders.ts';

const HOST = '127.0.0.1';

async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

let server: ReturnType<typeof spawn>;
let redis: ReturnType<typeof createClient>;

beforeAll(async () => {
  const port = await freePort();
  server = spawn('redis-server', ['--bind', HOST, '--port', `${port}`, '--save', '', '--dir', temporaryFolder()]);
  await new Promise((resolve, reject) => {
    let log = '';
    server.on('error', (cause) => reject(new Error('Install redis-server: apt-get install redis-server', { cause })));
    server.on('exit', () => reject(new Error(`redis-server ended:\n${log}`)));
    server.stdout.on('data', (data) => {
      log += data;
      if (log.includes('Ready to accept connections')) resolve(undefined);
    });
  });
  redis = await createClient({ socket: { host: HOST, port, reconnectStrategy: false }, RESP: 2 }).connect();
});

afterAll(async () => {
  await redis?.close();
  if (server.kill()) await once(server, 'exit');
});

const NAMES = ['a', 'ab', ''];
const aName = fc.constantFrom(...NAMES);
const aValue = fc.constantFrom('x', 'y', 'é', '');
const anIndex = fc.oneof(
  { weight: 9, arbitrary: fc.integer({ min: -7, max: 7 }) },
  fc.constantFrom(-(2 ** 40), 2 ** 40),
);
const aSide = fc.constantFrom('left', 'right');
const command = (names, ...args) => fc.tuple(fc.constantFrom(...names), aName, ...args);

/** Each is the name of a method and its arguments, and word for word a command of Redis. */
const aCommand = fc.oneof(
  { weight: 3, arbitrary: command(['lpush', 'rpush'], aValue, aValue, aValue) },
  command(['lpush', 'rpush', 'lpushx', 'rpushx'], aValue),
  command(['lpop', 'rpop', 'llen']),
  command(['lpop', 'rpop'], fc.integer({ min: -1, max: 4 })),
  command(['lindex'], anIndex),
  command(['lrange', 'lrange', 'ltrim'], anIndex, anIndex),
  command(['lset', 'lrem'], anIndex, aValue),
  command(['linsert'], fc.constantFrom('before', 'after'), aValue, aValue),
  command(['lmove'], aName, aSide, aSide),
);

const outcome = (reply) =>
  reply.then(
    (result) => (result === 'OK' ? null : (result ?? null)),
    () => 'refused',
  );

test('lists answer random commands as Redis does', async () => {
  const property = fc.asyncProperty(fc.array(aCommand, { maxLength: 80, size: 'max' }), async (commands) => {
    await redis.del(NAMES);
    await using db = await openTemporary({ inMemory: true });
    const lists = await openLists(db);
    for (const [method, ...args] of [...commands, ...NAMES.map((name) => ['lrange', name, 0, -1])]) {
      const expected = await outcome(redis.sendCommand([method, ...args.map(String)]));
      expect([method, args, await outcome(lists[method](...args))]).toEqual([method, args, expected]);
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 300 });
}, 180_000);
