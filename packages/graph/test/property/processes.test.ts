import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { open } from '@moraine/kv';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import { expectSound } from '../../../../test/support/property-graphs.ts';

const program = (name) => fileURLToPath(new URL(`programs/${name}`, import.meta.url));

/** Gives the last round that the writer reported. */
async function writeUntilKilled(path, run) {
  const child = spawn(process.execPath, [program('write-forever.js'), path, run], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'close');
  let last = -1;
  for await (const line of createInterface(child.stdout)) {
    last = Number(line);
    if (last === 2 + run) setTimeout(() => child.kill('SIGKILL'), 5 * run);
  }
  expect((await ended)[1]).toBe('SIGKILL');
  return last;
}

test('after SIGKILL, each write is whole or absent, none that resolved is lost, and all indexes agree', async () => {
  const path = temporaryFolder();
  for (let run = 0; run < 4; run++) {
    const last = await writeUntilKilled(path, run);
    const db = await open(path);
    const { vertices, edges } = await expectSound(db).finally(() => db.close());
    for (let round = 0; round <= last + 1; round++) {
      const hub = vertices.find(({ id }) => id === `hub ${run} ${round}`);
      const leaves = vertices.filter(({ id }) => id.startsWith(`leaf ${run} ${round} `)).length;
      expect(edges.filter(({ from }) => from === `hub ${run} ${round}`)).toHaveLength(hub ? 20 : 0);
      expect(round <= last || hub ? [20] : [0, 20]).toContain(leaves);
      if (round <= last) expect(hub?.properties.code).toBe(round % 2 ? undefined : `hub ${run} ${round}!`);
    }
  }
});

test('a vertex with more edges than fit in the heap is traversed and deleted; holding them is refused', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--max-old-space-size=32',
    program('hub.js'),
    '100000',
  ]);
  expect(JSON.parse(stdout)).toEqual({ traversed: 100_000, held: 'MEMORY_LIMIT', left: 0 });
});
