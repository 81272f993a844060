import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { RdfStore } from '@moraine/graph';
import { serve } from '../support/serving.ts';
import { EXCEPTIONS, SPELLING_EXCEPTIONS } from './exceptions.ts';
import { runnerFor } from './kinds.ts';
import { findTests } from './manifests.ts';
import { exchange } from './protocol.ts';

const isForServers = ({ type }) => type.endsWith('ProtocolTest');

const server = await serve();
const all = findTests(process.env.W3C_SUITES);
let store: RdfStore;

beforeAll(async () => {
  store = await RdfStore.open();
});
afterAll(() => store.close());

test.each(all)('$id', async (one) => {
  if (isForServers(one)) return exchange(server, one);
  const run = runnerFor(one.type);
  if (!run) throw new Error(`no runner for tests of type ${one.type}`);
  await store.update('DROP ALL');
  if (EXCEPTIONS.has(one.id) || SPELLING_EXCEPTIONS.has(one.id)) await expect(run(store, one)).rejects.toThrow();
  else await run(store, one);
  if (!SPELLING_EXCEPTIONS.has(one.id)) return;
  await store.update('DROP ALL');
  await run(store, one, { ignoresSpelling: true });
});
