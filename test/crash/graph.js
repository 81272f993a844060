// The crash test of the property graph. docs/durability.md describes the method.
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { open } from '@moraine/kv';
import { rebuild } from '../support/rebuild-graph.js';
import { randomFor } from './random.js';

const KILLS_PER_DATABASE = 4;
const LEAVES = 20;

/** Gives the last round that the writer reported. */
async function writeUntilKilled(path, life, delay) {
  const program = fileURLToPath(new URL('graph-process.js', import.meta.url));
  const child = spawn(process.execPath, [program, path, life], { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  let last = -1;
  for await (const line of createInterface(child.stdout)) {
    last = Number(line);
    if (last === 0) setTimeout(() => child.kill('SIGKILL'), delay);
  }
  strictEqual((await ended)[1], 'SIGKILL', 'the writer ended by itself');
  return last;
}

function checkRounds({ vertices, edges }, life, last) {
  for (let round = 0; round <= last + 1; round++) {
    const id = `hub ${life} ${round}`;
    const hub = vertices.find((vertex) => vertex.id === id);
    const leaves = vertices.filter((vertex) => vertex.id.startsWith(`leaf ${life} ${round} `)).length;
    strictEqual(edges.filter(({ from }) => from === id).length, hub ? LEAVES : 0, `${id} has some of its edges`);
    ok(leaves === LEAVES || (leaves === 0 && round > last && !hub), `${id} has ${leaves} leaves`);
    if (round <= last) strictEqual(hub?.properties.code, round % 2 ? undefined : `${id}!`, `a write to ${id} is lost`);
  }
}

/** Kills the writers of one database in turn, and checks all that they have left after each. */
export async function crashGraph(folder, seed, run) {
  const random = randomFor(seed, 'graph', run);
  const lastRounds = [];
  for (let life = 0; life < KILLS_PER_DATABASE; life++) {
    lastRounds.push(await writeUntilKilled(folder, life, random.below(200)));
    const db = await open(folder);
    const graph = await rebuild(db).finally(() => db.close());
    deepStrictEqual(graph.keys, graph.keysAfresh);
    for (const [earlier, last] of lastRounds.entries()) checkRounds(graph, earlier, last);
  }
  return { kills: KILLS_PER_DATABASE, checked: lastRounds.reduce((sum, last) => sum + last + 1, 0) };
}
