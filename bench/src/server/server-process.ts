import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { Agent, type IncomingMessage, request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { COMMAND } from '../stream/moraine-contenders.ts';

/** `moraine serve` on loopback and a new database, with one connection for requests. */
export class ServerProcess {
  readonly url: string;
  readonly #child: ChildProcess;
  readonly #database: string;
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 1 });

  private constructor(url: string, child: ChildProcess, database: string) {
    this.url = url;
    this.#child = child;
    this.#database = database;
  }

  static async start(): Promise<ServerProcess> {
    const database = await mkdtemp('server-');
    const child = spawn(process.execPath, [COMMAND, 'serve', '--db', database, '--port', '0'], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    process.once('exit', () => child.kill());
    let line = '';
    for await (line of createInterface(child.stderr)) if (line.includes('listening on')) break;
    child.stderr.resume();
    const url = /listening on (http:[^"]+)/.exec(line)?.[1];
    if (!url) throw new Error(`the server did not start: ${line}`);
    return new ServerProcess(url, child, database);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Gives the answer's JSON, and throws unless the status is 200. */
  async call(method: string, path: string, body?: string | Buffer, type = 'application/json'): Promise<unknown> {
    const sent = request(this.url + path, { method, agent: this.#agent, headers: { 'content-type': type } }).end(body);
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    const answer = await text(response);
    if (response.statusCode !== 200) throw new Error(`${method} ${path}: ${response.statusCode} ${answer}`);
    return JSON.parse(answer);
  }

  async close(): Promise<void> {
    this.#agent.destroy();
    if (this.#child.kill()) await once(this.#child, 'close');
    await rm(this.#database, { recursive: true });
  }
}
