// Every `js` and `ts` block of the manual is a whole program, and every link within it leads somewhere.
import { execFile } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { transformSync } from '@swc/core';
import { temporaryFolder } from './support/folders.ts';
import { examples, pages, promisedOutput, ROOT } from './support/manual.ts';

test.each(examples)('the example at $place runs', async ({ code }) => {
  const jsc = { parser: { syntax: 'typescript' }, target: 'es2022' };
  const cwd = temporaryFolder({ 'example.mjs': transformSync(code, { jsc }).code });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  const { stdout } = await promisify(execFile)(process.execPath, ['example.mjs'], { cwd, timeout: 50_000 });
  const promised = promisedOutput(code);
  if (promised) expect(stdout.slice(-promised.length)).toBe(promised);
});

test('links lead to files that exist', () => {
  const links = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/\]\((?!\w+:|#)([^)#\s]+)[^)\s]*\)/g)].map(([, target]) => join(dirname(path), target)),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter((link) => !existsSync(join(ROOT, link)))).toEqual([]);
});
