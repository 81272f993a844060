// The crash test of continuous queries. docs/durability.md describes the method.
import { deepStrictEqual, ok } from 'node:assert';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomFor } from './random.js';
import { addsFor, live, QUERIES, startQueries } from './stream-workload.js';

const LONGEST_LIFE_MS = 400;
const MOST_LIVES = 300;

const noReports = () => Object.fromEntries(Object.keys(QUERIES).map((id) => [id, []]));

async function unbrokenReports(path, adds) {
  const reports = noReports();
  await startQueries(path);
  await live({ path, adds, seen: {}, onStored() {}, onReport: (id, report) => reports[id].push(report) });
  return reports;
}

/** Resolves to whether the process was killed before it had finished. */
async function liveAndDie(plan, delay) {
  const child = fork(new URL('stream-process.js', import.meta.url), [JSON.stringify(plan)]);
  let timer;
  child.once('message', () => {
    timer = setTimeout(() => child.kill('SIGKILL'), delay);
  });
  const [code, signal] = await once(child, 'exit');
  clearTimeout(timer);
  ok(signal === 'SIGKILL' || code === 0, `the process failed (${signal ?? code})`);
  return signal === 'SIGKILL';
}

/** Runs one input to its end through many kills, and compares with an unbroken run. */
export async function crashStreams(folder, seed, run) {
  const expected = await unbrokenReports(join(folder, 'unbroken'), addsFor(seed, run));
  const [path, notes] = [join(folder, 'db'), join(folder, 'notes')];
  await startQueries(path);
  const random = randomFor(seed, 'kills', run);
  const reports = noReports();
  let resolvedAdds = 0;
  let kills = 0;
  for (let wasKilled = true; wasKilled; kills += Number(wasKilled)) {
    ok(kills < MOST_LIVES, 'the queries make no progress');
    const seen = Object.fromEntries(Object.entries(reports).map(([id, list]) => [id, list.at(-1)?.sequence ?? 0]));
    // Lives grow longer, so that a slow machine gets past recovery too.
    wasKilled = await liveAndDie({ path, notes, seed, run, seen }, random.below(LONGEST_LIFE_MS + 20 * kills));
    for (const line of readFileSync(notes, 'utf8').split('\n').slice(0, -1)) {
      const { id, report, stored = resolvedAdds } = JSON.parse(line);
      ok(stored >= resolvedAdds, `${resolvedAdds} adds had resolved, and ${stored} are stored`);
      resolvedAdds = stored;
      if (report) reports[id].push(report);
    }
  }
  for (const id of Object.keys(QUERIES)) {
    ok(expected[id].length > 0, `the query "${id}" reports nothing`);
    for (let i = 0; i < Math.max(reports[id].length, expected[id].length); i++)
      deepStrictEqual({ id, ...reports[id][i] }, { id, ...expected[id][i] });
  }
  return { kills, checked: Object.values(reports).flat().length };
}
