// What a release stored in JetStream must open in every later one. If this fails, mend the reader.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { ClusterNode } from '@moraine/cluster';
import { addHeat } from '../formats/cluster-contents.js';
import { FORMATS, releases } from '../formats/release.js';
import { temporaryFolder } from '../support/folders.ts';
import { startNats, stopAll } from './nats.js';

let node: ClusterNode | undefined;
afterEach(async () => {
  await node?.close();
  await stopAll();
});

async function reportsOf(id) {
  const reports = [];
  for await (const { timestamp, bindings } of node.reports(id)) {
    const rows = bindings.map((row) => Object.values(row).map((text) => text.split('"')[1]));
    reports.push([timestamp, ...rows].join(' '));
  }
  return reports;
}

test.each(releases)('a cluster %s keeps its reports, and its queries go on in mid-window', async (release) => {
  const folder = temporaryFolder();
  cpSync(join(FORMATS, release, 'jetstream'), join(folder, 'nats0/jetstream'), { recursive: true });
  const [{ url }] = await startNats(folder);
  node = await ClusterNode.open({ servers: [url], lease: 500 });
  expect((await node.list()).map(({ id, status, sequence }) => [id, status, sequence])).toEqual([
    ['counted', 'Running', 1],
    ['hybrid', 'Running', 1],
    ['partitioned', 'Running', 1],
    ['stopped', 'Stopped', 1],
  ]);

  await addHeat(node, [13, 'a', 16], [21, 'b', 32]);
  for (const id of ['counted', 'hybrid', 'partitioned']) await node.stop(id);
  expect(await reportsOf('partitioned')).toEqual(['10 attic,2 hall,1', '20 attic,10 hall,21']);
  expect(await reportsOf('counted')).toEqual(['12 15', '13 30', '21 60']);
  expect(await reportsOf('hybrid')).toEqual(['10 100,1', '20 100,20']);
  expect(await reportsOf('stopped')).toEqual(['10 3']);
});
