// Writes dist/, which is the package `moraine`: its command, and one entry file for each import.
// In a checkout these lead to the workspaces. In a tarball they lead to copies in dist/node_modules, where the copies
// find each other by name, and npm never looks: so it has no reason to ask a registry for them.
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { writePrebuild } from '../../packages/kv/scripts/prebuild.js';
import { ROOT } from '../workspaces.js';
import { entries, packed, STALE, staleFields } from './contents.js';

const DIST = join(ROOT, 'dist');

// Only `prepare` runs both for `npm pack` and for an install from git. Then npm names the folder that it is packing.
const { npm_lifecycle_event: event, npm_package_resolved: source = '' } = process.env;
const isPacking = event === 'prepare' && source.startsWith('/') && resolve(source) === resolve(ROOT);

function folderOf(workspace) {
  return isPacking ? join(DIST, 'node_modules', workspace.name) : workspace.folder;
}

function copy(workspace) {
  const filter = (path) => !path.endsWith('.map');
  // The prebuilt addon is made anew below.
  for (const path of ['package.json', ...workspace.files.filter((name) => !/^!|^prebuilds$/.test(name))]) {
    cpSync(join(workspace.folder, path), join(folderOf(workspace), path), { recursive: true, filter });
  }
}

function writeForward(path, statement, workspace, target) {
  const file = join(DIST, path);
  mkdirSync(dirname(file), { recursive: true });
  const text = `${statement} './${relative(dirname(file), join(folderOf(workspace), target))}';\n`;
  writeFileSync(file, text, { mode: statement.startsWith('#!') ? 0o755 : 0o644 });
}

const named = (name) => packed.find((workspace) => workspace.name === name);

if (isPacking && staleFields().length > 0) throw new Error(STALE);
rmSync(DIST, { recursive: true, force: true });
if (isPacking) {
  packed.forEach(copy);
  writePrebuild(folderOf(named('@moraine/kv')));
}
for (const { name, workspace, file } of entries) {
  for (const ending of ['js', 'd.ts']) writeForward(`exports/${name}.${ending}`, 'export * from', workspace, file);
}
const cli = named('@moraine/cli');
writeForward('moraine.js', '#!/usr/bin/env node\nimport', cli, cli.bin.moraine);
