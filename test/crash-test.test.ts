// The crash test must be able to fail.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { emptyState, faultIn } from './crash/expected-state.js';
import { temporaryFolder } from './support/folders.ts';

test('without the write-ahead log, it reports loss', () => {
  const script = fileURLToPath(new URL('crash/run.js', import.meta.url));
  const { status, stdout } = spawnSync(process.execPath, [script, '--kills', '3', '--seed', '1', '--no-wal'], {
    encoding: 'utf8',
    env: { ...process.env, TMPDIR: temporaryFolder() },
  });
  expect({ status, stdout }).toEqual({
    status: 1,
    stdout: expect.stringMatching(/data loss.*\d passed, [123] failed\n$/s),
  });
});

test('an unresolved batch may be whole or absent, but not in part', () => {
  const batch = {
    kind: 'batch',
    changes: ['default', 'tuned'].map((family) => ({ call: 'put', family, key: 'k', value: 'v' })),
  };
  const holding = (...names) => new Map([...emptyState(), ...names.map((name) => [name, new Map([['k', 'v']])])]);
  const fault = (found, resolved) => faultIn(found, emptyState(), [batch], resolved);
  expect([fault(holding(), 0), fault(holding('default', 'tuned'), 0)]).toEqual([undefined, undefined]);
  expect(fault(holding('default'), 0)).toMatch(/no point in the journal matches/);
  expect(fault(holding(), 1)).toMatch(/1 are gone/);
});
