// Adds a cluster's JetStream folder to what write.js wrote, for test/services/stored-cluster.test.ts. It needs nats-server.
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { ClusterNode } from '@moraine/cluster';
import { readStatic } from '@moraine/rdf';
import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { startNats, until } from '../services/nats.js';
import { addHeat, heatLine, QUERIES } from './cluster-contents.js';
import { newFolderOfRelease } from './release.js';

const target = newFolderOfRelease('jetstream');
const scratch = mkdtempSync(join(tmpdir(), 'moraine-format-'));
const [server] = await startNats(scratch);
const node = await ClusterNode.open({ servers: [server.url], node: 'writer', partitions: 2, lease: 500 });

const rooms = Buffer.from('<urn:a> <urn:room> "hall" . <urn:b> <urn:room> "attic" .');
await node.replaceStaticData(readStatic(Readable.from([rooms]), { format: 'turtle' }));
await addHeat(node, [-5, 'a', 100]);
for (const [id, text] of Object.entries(QUERIES)) {
  await node.register(id, text);
  await node.start(id);
}
await addHeat(node, [1, 'a', 1], [2, 'b', 2], [11, 'a', 4]);

const producer = await connect({ servers: server.url });
await jetstream(producer).publish('moraine.in.nquads.urn:heat', 'nonsense');
await jetstream(producer).publish('moraine.in.nquads.urn:heat', heatLine([12, 'b', 8]));
await producer.close();
await until('the reports', async () => (await node.list()).every(({ sequence }) => sequence > 0));
await node.stop('stopped');

await node.close();
await server.stop('SIGINT');
cpSync(join(scratch, server.name, 'jetstream'), target, { recursive: true });
rmSync(scratch, { recursive: true });
