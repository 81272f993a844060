import { expect, test } from '@jest/globals';
import { run } from './processes.ts';
import { folder } from './support.ts';

test("passes abstract-level's own suite, with snapshots, getSync and has", async () => {
  const report = await run('level-suite', [folder()]);
  expect(report.match(/^not ok.*/gm)).toBeNull();
  expect(Number(report.match(/^# pass\s+(\d+)/m)[1])).toBeGreaterThan(4000);
  for (const part of [/^# .*after closing snapshot/m, /^# .*getSync/m, /^# .*hasMany/m])
    expect(part.test(report)).toBe(true);
}, 180_000);
