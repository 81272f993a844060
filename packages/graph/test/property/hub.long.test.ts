import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';

const program = (name) => fileURLToPath(new URL(`programs/${name}`, import.meta.url));

test('a vertex with more edges than fit in the heap is traversed and deleted; holding them is refused', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--max-old-space-size=32',
    program('hub.js'),
    '100000',
  ]);
  expect(JSON.parse(stdout)).toEqual({ traversed: 100_000, held: 'MEMORY_LIMIT', left: 0 });
});
