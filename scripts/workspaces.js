import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

function foldersOf(pattern) {
  if (!pattern.endsWith('/*')) return [join(ROOT, pattern)];
  const parent = join(ROOT, dirname(pattern));
  return readdirSync(parent).map((name) => join(parent, name));
}

/** Each workspace's package.json, with its `folder`. */
export const workspaces = readManifest(ROOT)
  .workspaces.flatMap(foldersOf)
  .filter((folder) => existsSync(join(folder, 'package.json')))
  .map((folder) => ({ ...readManifest(folder), folder }));
