import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { packed } from '../scripts/package/contents.js';
import { pages } from './support/manual.ts';

const sources = packed.flatMap(({ folder }) =>
  readdirSync(join(folder, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(folder, 'src', name), 'utf8')),
);

test('docs/errors.md has a row for each error code of each package, and for no other', () => {
  const unions = sources.flatMap((text) => text.match(/\btype \w*ErrorCode =[^;]*/g) ?? []);
  const codes = new Set(unions.join().match(/(?<=')[A-Z][A-Z0-9_]+(?=')/g));
  expect([...codes]).toEqual(expect.arrayContaining(['KV_LOCKED', 'QUERY_SYNTAX']));

  const { text } = pages.find(({ path }) => path === 'docs/errors.md');
  expect(text.match(/(?<=^\| `)[A-Z0-9_]+(?=` +\| \S)/gm).sort()).toEqual([...codes].sort());
});
