/** Real `moraine serve` processes, and clients for them. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { afterAll } from '@jest/globals';
import WebSocket from 'ws';
import { MORAINE } from './cli.ts';
import { temporaryFolder } from './folders.ts';

const children = new Set();
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
});

/** Waits until `look` gives something truthy, and gives that. */
export async function until(look, what = look.toString()) {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await setTimeout(15)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** Unlike `fetch`, it sends exactly the headers that it is given. An object is sent as JSON. */
export function send(url, method, path, body?, headers = {}) {
  const isJson = body !== undefined && typeof body !== 'string' && !Buffer.isBuffer(body);
  const options = {
    method,
    path,
    agent: false,
    headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
  };
  return new Promise((resolve, reject) => {
    request(url, options, async (response) => {
      const text = await response.toArray().then((chunks) => Buffer.concat(chunks).toString(), reject);
      const json = text && /json/.test(response.headers['content-type'] ?? '') ? JSON.parse(text) : undefined;
      resolve({ status: response.statusCode, headers: response.headers, text, json });
    })
      .on('error', reject)
      .end(isJson ? JSON.stringify(body) : body);
  });
}

export async function serve(args = [], { db = temporaryFolder(), env = {}, wrapper = [] } = {}) {
  const [command, ...rest] = [...wrapper, process.execPath, MORAINE, 'serve', '--db', db, '--port', '0', ...args];
  const child = spawn(command, rest, { env: { ...process.env, ...env }, stdio: ['ignore', 'ignore', 'pipe'] });
  children.add(child);
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  const ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  const [, port] = await until(() => {
    if (child.exitCode !== null) throw new Error(`the server has ended: ${stderr}`);
    return /listening on http:\S+?:(\d+)"/.exec(stderr);
  });
  const url = `http://127.0.0.1:${port}`;
  const call = (method, path, body?, headers?) => send(url, method, path, body, headers);
  const must = async (...given) => {
    const answer = await call(...given);
    if (answer.status >= 300) throw new Error(`${given[0]} ${given[1]}: ${answer.status} ${answer.text}`);
    return answer.json;
  };
  return {
    url,
    db,
    pid: child.pid,
    call,
    must,
    /** Every line must be JSON. */
    log: () =>
      stderr
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    stop: (signal = 'SIGTERM') => child.kill(signal) && ended,
    post: (stream, body, headers?) =>
      call('POST', `/api/events?stream=${stream}`, body, { 'content-type': 'application/n-quads', ...headers }),
    stored: async (stream) =>
      (await must('GET', '/api/streams')).streams.find((one) => one.stream === stream)?.events ?? 0,
    async start(id, janusql, fields = {}) {
      await must('POST', '/api/queries', { query_id: id, janusql, ...fields });
      await must('POST', `/api/queries/${encodeURIComponent(id)}/start`);
    },
    follow: (id, query = '', options = {}) =>
      follow(`${url}/api/queries/${encodeURIComponent(id)}/results${query}`, options),
  };
}

/** A WebSocket and what it has received. It rejects with the status if the server refuses. */
async function follow(url, options) {
  const socket = new WebSocket(url, options);
  const messages = [];
  socket.on('message', (data, isBinary) => messages.push(isBinary ? 'binary' : JSON.parse(data.toString())));
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  return {
    socket,
    messages,
    closed,
    first: (count) => until(() => messages.length >= count && messages.slice(0, count), `${count} messages`),
  };
}

/** Timestamped N-Quads that say `<urn:eTIME> <urn:v> TIME`. */
export function readings(...times) {
  return times
    .map((time) => `${time} <urn:e${time}> <urn:v> "${time}"^^<http://www.w3.org/2001/XMLSchema#integer> .\n`)
    .join('');
}

export const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

export function query(select, window, where = '?s :v ?v') {
  return `PREFIX : <urn:> REGISTER RStream :out AS SELECT ${select} FROM NAMED WINDOW :w ON ${window} WHERE { WINDOW :w { ${where} } }`;
}

/** The sum of the readings in each window of ten. */
export const sums = (stream) => query('(SUM(?v) AS ?sum)', `<${stream}> [RANGE 10]`);
export const brief = (reports) =>
  reports.map(({ sequence, timestamp, bindings }) => [sequence, timestamp, Number(bindings[0].sum.split('"')[1])]);
