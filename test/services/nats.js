// Real NATS servers and Moraine nodes on loopback, for the service suite and for bench/cluster-sizing.js.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const HOST = '127.0.0.1';
const MORAINE = fileURLToPath(new URL('../../apps/cli/bin/moraine.js', import.meta.url));
const children = new Set();

/** Gives the first truthy answer of `check`. An error counts as "not yet". */
export async function until(what, check, patience = 90_000) {
  const deadline = performance.now() + patience;
  for (;;) {
    let cause;
    try {
      const answer = await check();
      if (answer) return answer;
    } catch (error) {
      cause = error;
    }
    if (performance.now() > deadline) throw new Error(`waited in vain for ${what}`, { cause });
    await sleep(50);
  }
}

async function freePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, HOST));
  await Promise.all(probes.map((probe) => once(probe, 'listening')));
  const ports = probes.map((probe) => probe.address().port);
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
  return ports;
}

/** Resolves once standard error matches `ready`. */
function startProcess(command, args, ready) {
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = new Promise((resolve) => child.on('close', resolve));
  const started = {
    pid: child.pid,
    log: '',
    signal: (name) => child.kill(name),
    /** Gives the exit code. */
    stop(signal = 'SIGKILL') {
      children.delete(started);
      child.kill(signal);
      return ended;
    },
  };
  children.add(started);
  return new Promise((resolve, reject) => {
    child.on('error', (cause) => reject(new Error(`Install ${command}: apt-get install ${command}`, { cause })));
    child.on('close', (code) => reject(new Error(`${command} ended with ${code}:\n${started.log}`)));
    child.stderr.setEncoding('utf8').on('data', (text) => {
      started.log += text;
      started.match ??= ready.exec(started.log) ?? undefined;
      if (started.match) resolve(started);
    });
  });
}

export async function stopAll() {
  await Promise.all([...children].map((child) => child.stop()));
}

/** One server alone, or several as a cluster. Each can be stopped and started again. */
export async function startNats(folder, count = 1, extra = '') {
  const ports = await freePorts(2 * count);
  const routes = ports.slice(count).map((port) => `"nats://${HOST}:${port}"`);
  const servers = ports.slice(0, count).map((port, i) => {
    const name = `nats${i}`;
    const config = join(folder, `${name}.conf`);
    const cluster = `cluster { name: test, listen: "${HOST}:${ports[count + i]}", routes: [${routes}] }`;
    mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(
      config,
      `server_name: ${name}\nlisten: "${HOST}:${port}"\njetstream { store_dir: "${join(folder, name)}" }\n` +
        `${count > 1 ? cluster : ''}\n${extra}`,
    );
    const server = {
      name,
      url: `nats://${HOST}:${port}`,
      start: async () => Object.assign(server, await startProcess('nats-server', ['-c', config], /Server is ready/)),
    };
    return server;
  });
  return Promise.all(servers.map((server) => server.start()));
}

/** Runs `moraine serve`. */
export async function startNode(args, nodeFlags = []) {
  const command = [...nodeFlags, MORAINE, 'serve', '--port', '0', ...args];
  const node = await startProcess(process.execPath, command, /listening on (http:[^"]+)"/);
  const url = node.match[1];
  /** Gives the answer's JSON, and throws with `status` unless it is a success. */
  const call = async (method, path, body, headers = {}) => {
    const isJson = typeof body === 'object';
    const response = await fetch(url + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
    });
    const text = await response.text();
    if (!response.ok)
      throw Object.assign(new Error(`${path}: ${response.status} ${text}`), { status: response.status });
    return text && JSON.parse(text);
  };
  return Object.assign(node, { url, call });
}

/** Follows a query's Server-Sent Events into `reports`, from where that list ends, until the server ends them. */
export async function followReports({ url }, id, reports = []) {
  const response = await fetch(`${url}/api/queries/${id}/results?after=${reports.at(-1)?.sequence ?? 0}`);
  if (!response.ok) throw new Error(await response.text());
  let rest = '';
  for await (const text of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
    const lines = (rest + text).split('\n');
    rest = lines.pop();
    const messages = lines.filter((line) => line.startsWith('data: ')).map((line) => JSON.parse(line.slice(6)));
    reports.push(...messages.filter(({ type }) => type === 'result'));
  }
  return reports;
}
