/** On what, and with what, the benchmarks ran. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { arch, availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { open } from '@moraine/kv';
import type { Results } from './results.ts';

const BENCH = fileURLToPath(new URL('../..', import.meta.url));
/** Where npm may put a dependency of this workspace. */
const PACKAGE_FOLDERS = ['node_modules', '../node_modules'];
/** Peers that are compiled when first needed have a folder each here. */
export const LATE_PEERS = join(BENCH, '../node_modules/.cache/moraine-bench');

function manifestIn(folder: string): Record<string, never> | undefined {
  const path = resolve(BENCH, folder, 'package.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

export function packageVersions(): Record<string, string> {
  const { dependencies, optionalDependencies } = manifestIn('.') ?? {};
  const names = Object.keys({ ...Object(dependencies), ...Object(optionalDependencies) });
  const late = existsSync(LATE_PEERS) ? readdirSync(LATE_PEERS) : [];
  const folders = [...PACKAGE_FOLDERS, ...late.map((name) => join(LATE_PEERS, name, 'node_modules'))];
  return Object.fromEntries(
    [...names, ...late]
      .filter((name) => !name.startsWith('@moraine/'))
      .flatMap((name) => {
        const version = folders.map((folder) => manifestIn(join(folder, name))).find(Boolean)?.version;
        return version ? [[name, version]] : [];
      }),
  );
}

/** RocksDB writes its version into each database's options file. */
async function rocksdbVersion(directory: string): Promise<string> {
  const folder = await mkdtemp(join(directory, 'moraine-bench-'));
  try {
    await (await open(folder)).close();
    const name = (await readdir(folder)).find((file) => file.startsWith('OPTIONS-')) ?? '';
    return /rocksdb_version=(\S+)/.exec(await readFile(join(folder, name), 'utf8'))?.[1] ?? 'unknown';
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function moraineVersion(): string {
  const commit = spawnSync('git', ['describe', '--always', '--dirty'], { cwd: BENCH, encoding: 'utf8' }).stdout?.trim();
  return `${manifestIn('.')?.version}${commit ? ` (${commit})` : ''}`;
}

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export async function environment(
  args: readonly string[],
  directory: string,
): Promise<Pick<Results, 'date' | 'command' | 'hardware' | 'versions'>> {
  return {
    date: new Date().toISOString(),
    command: ['npm run bench', ...(args.length > 0 ? ['--', ...args.map(quoted)] : [])].join(' '),
    hardware: {
      cpu: cpus()[0]?.model.trim() ?? 'unknown processor',
      cores: availableParallelism(),
      memoryBytes: totalmem(),
      system: `${type()} ${release().split('-')[0]} ${arch()}`,
    },
    versions: {
      Moraine: moraineVersion(),
      'Node.js': process.versions.node,
      RocksDB: await rocksdbVersion(directory),
      ...packageVersions(),
    },
  };
}
