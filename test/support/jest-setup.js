// The tests open thousands of databases, and each open waits for several fsyncs. A folder in memory spares that wait,
// and behaves the same when a process is killed. Set TMPDIR to test on a disk; `npm run crashtest` always does.
import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { join } from 'node:path';

const IN_MEMORY = '/dev/shm';
/** A container often has only 64 MiB there. */
const NEEDED_BYTES = 2 ** 31;

function useFolderInMemory() {
  if (process.env.TMPDIR || !existsSync(IN_MEMORY)) return;
  const { bavail, bsize } = statfsSync(IN_MEMORY);
  if (bavail * bsize < NEEDED_BYTES) return;
  const folder = mkdtempSync(join(IN_MEMORY, 'moraine-tests-'));
  process.env.TMPDIR = folder;
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
}

export default function setUp() {
  useFolderInMemory();
  // The tests start hundreds of programs and use no TLS. With this set, Node.js reads every certificate at each start.
  delete process.env.NODE_EXTRA_CA_CERTS;
}
