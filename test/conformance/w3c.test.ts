import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { RdfStore } from '@moraine/graph';
import { EXCEPTIONS, SPELLING_EXCEPTIONS } from './exceptions.ts';
import { runnerFor } from './kinds.ts';
import { findTests } from './manifests.ts';

/** These describe HTTP exchanges with a server, which is not what a store is. */
const isForServers = ({ type }) => type.endsWith('ProtocolTest');

const all = findTests(process.env.W3C_SUITES);
const tests = all.filter((one) => !isForServers(one));
let store: RdfStore;

beforeAll(async () => {
  process.stderr.write(
    `${tests.length} W3C tests; ${all.length - tests.length} more need an HTTP server and are not run\n`,
  );
  store = await RdfStore.open();
});
afterAll(() => store.close());

test.each(tests)('$id', async (one) => {
  const run = runnerFor(one.type);
  if (!run) throw new Error(`no runner for tests of type ${one.type}`);
  await store.update('DROP ALL');
  if (EXCEPTIONS.has(one.id) || SPELLING_EXCEPTIONS.has(one.id)) await expect(run(store, one)).rejects.toThrow();
  else await run(store, one);
  if (!SPELLING_EXCEPTIONS.has(one.id)) return;
  await store.update('DROP ALL');
  await run(store, one, { ignoresSpelling: true });
});
