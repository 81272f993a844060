import { mkdtemp, rm, statfs } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { GROUPS, type Group, KEY_BYTES, measureMoraine, type Result, VALUE_BYTES } from '@moraine/workloads';
import prettyBytes from 'pretty-bytes';
import { UsageError } from '../exit.ts';
import type { JsonFlag } from '../operations/outcome.ts';
import { type Cell, textCell } from '../output/cell.ts';
import { print } from '../output/print.ts';
import { Table } from '../output/table.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { grouped } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';

interface BenchFlags extends JsonFlag {
  dir: string;
  size: number;
  runs: number;
  list?: boolean;
}

/** The data, its log, and the copy that a compaction writes. */
const DISK_BYTES_PER_KEY = 3 * (KEY_BYTES + VALUE_BYTES);

function namesOf(groups: readonly Group[]): string[] {
  return groups.flatMap((group) => group.workloads.map(({ name }) => `${group.name}/${name}`));
}

function chosenBy(filters: readonly string[]): Group[] {
  const holds = (name: string, filter: string): boolean => name.toLowerCase().includes(filter.toLowerCase());
  const stray = filters.find((filter) => !namesOf(GROUPS).some((name) => holds(name, filter)));
  if (stray !== undefined) throw new UsageError(`no workload has "${stray}" in its name; --list shows them`);
  const isChosen = (name: string): boolean => filters.length === 0 || filters.some((filter) => holds(name, filter));
  return GROUPS.map((group) => ({
    ...group,
    workloads: group.workloads.filter(({ name }) => isChosen(`${group.name}/${name}`)),
  })).filter(({ workloads }) => workloads.length > 0);
}

async function makeOwnFolder(parent: string, size: number): Promise<string> {
  try {
    const { bavail, bsize } = await statfs(parent);
    const [free, needed] = [bavail * bsize, size * DISK_BYTES_PER_KEY];
    if (free < needed)
      throw new Error(`it has ${prettyBytes(free)} free, and this --size needs ${prettyBytes(needed)}`);
    return await mkdtemp(join(parent, 'moraine-bench-'));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Error(`cannot work in ${parent}: ${code === 'ENOENT' ? 'there is no such folder' : message}`);
  }
}

function tableOf(results: readonly Result[]): string {
  const figure = (text: string): Cell => ({ text, isNumber: true });
  const micros = (ms = 0): Cell => figure(ms === 0 ? '' : ms < 0.1 ? (ms * 1000).toFixed(1) : grouped(ms * 1000));
  return new Table(['workload', 'operations/s', 'slowest run', 'fastest run', 'p50 µs', 'p99 µs', 'of']).format(
    results.map(({ name, perSecond, slowest, fastest, latency }) => [
      textCell(name),
      ...[perSecond, slowest, fastest].map((rate) => figure(grouped(rate))),
      micros(latency?.p50Ms),
      micros(latency?.p99Ms),
      textCell(latency?.of ?? ''),
    ]),
  );
}

export async function bench(filters: string[], { dir, size, runs, list, json }: BenchFlags): Promise<void> {
  const signal = watchForInterruption();
  const groups = chosenBy(filters);
  const names = namesOf(groups);
  if (list) return print(`${json ? JSON.stringify(names) : names.join('\n')}\n`, signal);

  const parent = resolve(dir);
  const folder = await makeOwnFolder(parent, size);
  const results: Result[] = [];
  const hide = showProgress(() => ({ fraction: results.length / names.length, text: names[results.length] ?? '' }));
  try {
    for await (const result of measureMoraine(groups, { folder, size, runs, signal })) results.push(result);
  } finally {
    hide();
    await rm(folder, { recursive: true, force: true });
  }
  const data = `${grouped(size)} keys of ${KEY_BYTES} bytes with values of ${VALUE_BYTES}`;
  const text = `${tableOf(results)}\n${data}, not compressed; the median of ${runs} ${runs === 1 ? 'run' : 'runs'}\n`;
  await print(json ? `${JSON.stringify({ dir: parent, size, runs, results })}\n` : text, signal);
}
