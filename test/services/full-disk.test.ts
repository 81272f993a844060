// Each case fills a tmpfs of 32 MiB, mounted in a namespace that ends with its process. No real disk is touched.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';

const PROGRAM = fileURLToPath(new URL('fill-disk.js', import.meta.url));
const ON_SMALL_DISK = 'mount -t tmpfs -o size=32m none "$2" && exec "$0" "$@"';

const STEPS = ['write', 'sync write', 'first write', 'new family', 'flush', 'compaction', 'backup', 'restore', 'close'];

test.each(STEPS)('a disk that is full at a %s: a clear error, reads go on, writes resume, nothing is lost', (step) => {
  const disk = temporaryFolder();
  const { error, status, stdout, stderr } = spawnSync(
    'unshare',
    ['--map-root-user', '--mount', 'sh', '-c', ON_SMALL_DISK, process.execPath, PROGRAM, disk, step],
    { encoding: 'utf8', timeout: 50_000 },
  );
  if (error) throw new Error('This test needs Linux, with unshare from util-linux', { cause: error });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });

  const { others, ...report } = JSON.parse(stdout);
  const refusal = { code: 'KV_NO_SPACE', message: expect.stringMatching(new RegExp(`${disk}.*No space left`)) };
  expect(report).toEqual({ refusal, later: refusal, unreadWhileFull: 0, backups: 2, lost: 0 });
  // With nothing to flush, some of these need no room.
  expect(new Set(others.filter(Boolean))).toEqual(new Set(['KV_NO_SPACE']));
});
