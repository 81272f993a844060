import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { run, start } from './processes.ts';
import { folder, openAt } from './support.ts';

test.each(['return', 'exit', 'exit in a filter', 'exit without listeners', 'throw'])(
  'a process with work under way ends cleanly by %s',
  async (how) => {
    const path = folder();
    const { code, signal, stdout: temporary, stderr } = await start('exit-while-busy', [path, how]).ended;
    const leftBehind = existsSync(temporary);
    rmSync(temporary, { recursive: true, force: true });
    const expected = how === 'throw' ? [1, expect.stringContaining('Error: uncaught')] : [0, ''];
    expect([signal, code, stderr, leftBehind]).toEqual([null, ...expected, how === 'exit without listeners']);
    const db = await openAt(path);
    expect(await db.getMany(['49999', 'unlogged', 'uncommitted'])).toEqual(['value', 'kept', undefined]);
  },
);

test('closing with 100 iterators in mid-read, and more that were collected, ends cleanly', async () => {
  expect(await run('abandon', [folder()])).toBe('KV_CLOSED');
});

test('memory levels off over 10,000 multi-gets of 500 keys', async () => {
  const [early, late] = JSON.parse(await run('many-multi-gets'));
  // The values that pass in between are 400 MB, and their keys 28 MB.
  expect(late - early).toBeLessThan(25);
}, 180_000);

test('the package loads through require', async () => {
  expect(await run('open-and-report')).toBe('opened');
});

test('an addon that cannot load is reported with the cause and the remedy', async () => {
  const path = join(folder(), 'addon.node');
  const report = () => run('open-and-report', [], { MORAINE_KV_ADDON: path });
  expect(await report()).toMatch(
    /^KV_ADDON_UNAVAILABLE .*addon\.node: the file is missing.*\n.*run: node .*build-addon\.js$/,
  );
  writeFileSync(path, 'not a library'.repeat(20));
  expect(await report()).toMatch(/^KV_ADDON_UNAVAILABLE .*(invalid ELF header|mach-o).*\n.*build-addon\.js$/);
});
