import { spawnSync } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { expect, test } from '@jest/globals';
import { MORAINE } from '../../../../test/support/cli.ts';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import { RdfStore } from '../../src/index.ts';
import { lines } from './helpers.ts';

test('a file larger than the heap loads as a stream, and the count is the same after a reopen', async () => {
  const cwd = temporaryFolder();
  const filler = 'x'.repeat(2000);
  function* chunks() {
    for (let i = 0; i < 150; i++) yield `${lines(1000, (j) => `<urn:s${i}> <urn:p> "${i} ${j} ${filler}" .`)}\n`;
  }
  await pipeline(chunks(), createWriteStream(join(cwd, 'large.nt')));
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=200', MORAINE, 'load', 'db', 'large.nt'],
    { cwd, encoding: 'utf8' },
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('150,000 quads')]);
  await using store = await RdfStore.open(join(cwd, 'db'));
  expect([store.size, await store.countQuads()]).toEqual([150_000, 150_000]);
});
