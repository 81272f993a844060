import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { moraine, startMoraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

function folderInUse() {
  const dir = temporaryFolder();
  writeFileSync(join(dir, 'CURRENT'), 'mine');
  const expectUntouched = () =>
    expect(readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), 'utf8')])).toEqual([
      ['CURRENT', 'mine'],
    ]);
  return { dir, expectUntouched };
}

test('every listed workload gives a rate, and the folder is left as it was', async () => {
  const { dir, expectUntouched } = folderInUse();
  const names = (await moraine(['bench', '--list'])).stdout.trim().split('\n');
  const { stdout } = await moraine(['bench', '--dir', dir, '--size', '1000', '--runs', '1', '--json']);
  const { results, ...setting } = JSON.parse(stdout);
  expect(setting).toEqual({ dir, size: 1000, runs: 1 });
  expect(results.map(({ name, perSecond }) => [name, perSecond > 0])).toEqual(names.map((name) => [name, true]));
  expectUntouched();
});

test('filters choose the rows of the table', async () => {
  const { stdout } = await moraine(['bench', 'ycsb c', 'fillseq', '--dir', temporaryFolder(), '--size', '1000']);
  expect(stdout.match(/^\w+\/.*?(?= {2})/gm)).toEqual(['fill/fillseq', 'mixed/YCSB C']);
  expect(stdout).toMatch(/1,000 keys of 16 bytes .* 3 runs\n$/);
});

test.each([
  [['nothing'], 2, /no workload has "nothing"/],
  [['--size', '10'], 2, /from 1000 to/],
  [['--dir', '/no/such/folder'], 1, /\/no\/such\/folder: there is no such folder/],
])('bench %j is refused', async (args, code, message) => {
  expect(await moraine(['bench', ...args])).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
});

test.each(['bulk load', 'cached'])('Ctrl-C during %s removes its folder', async (filter) => {
  const { dir, expectUntouched } = folderInUse();
  const { child, ended } = startMoraine(['bench', filter, '--dir', dir, '--runs', '100']);
  const hasWritten = () => {
    try {
      return readdirSync(dir, { recursive: true }).some((name) => /\.(partial|sst)$/.test(name));
    } catch {
      // A folder went away under the listing.
      return false;
    }
  };
  while (child.exitCode === null && !hasWritten()) await sleep(10);
  child.kill('SIGINT');
  expect(await ended).toEqual({ code: 130, stdout: '', stderr: 'stopped early: interrupted\n' });
  expectUntouched();
});
