/** better-sqlite3 compiles for minutes, so it is installed when a benchmark first needs it, and not with the project. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { LATE_PEERS } from '../harness/environment.ts';
import type { Mode } from '../harness/scenario.ts';

const FOLDER = join(LATE_PEERS, 'better-sqlite3/');
const MANIFEST = { private: true, dependencies: { 'better-sqlite3': '12' }, allowScripts: { 'better-sqlite3': true } };

export interface Statement {
  pluck(): Statement;
  run(...values: unknown[]): void;
  all(...values: unknown[]): string[];
}

type Sqlite = new (path: string) => { exec(sql: string): void; prepare(sql: string): Statement; close(): void };

export function requireSqlite(): Sqlite {
  return createRequire(FOLDER)('better-sqlite3');
}

function sqliteRuns(): boolean {
  // Node remembers a `require` that failed, and would not find the package once it is installed.
  if (!existsSync(join(FOLDER, 'node_modules/better-sqlite3'))) return false;
  try {
    new (requireSqlite())(':memory:').close();
    return true;
  } catch {
    return false;
  }
}

let hasTried = false;

function compile(): void {
  hasTried = true;
  console.error('compiling better-sqlite3, once; this takes a few minutes …');
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, 'package.json'), JSON.stringify(MANIFEST));
  // With Node's own headers at hand, nothing but npm packages is downloaded.
  const nodeFolder = dirname(dirname(process.execPath));
  const headers = existsSync(join(nodeFolder, 'include/node/node.h')) ? { npm_config_nodedir: nodeFolder } : {};
  spawnSync('npm', ['install', '--prefix', FOLDER, '--no-audit', '--no-fund'], {
    env: { ...process.env, ...headers, npm_config_build_from_source: 'true' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

export function installSqlite({ quick }: Mode): void {
  if (sqliteRuns()) return;
  if (quick) throw new Error('it is compiled by the first run without --quick');
  if (!hasTried) compile();
  if (!sqliteRuns()) throw new Error('npm could not install it');
}
