// What the package `moraine` consists of. All of it follows from the workspaces' own package.json files.
import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ROOT, readManifest, workspaces } from '../workspaces.js';

const RUN_TIME_FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies'];

export const packed = workspaces.filter((workspace) => !workspace.private);

/** The workspaces that users import. The rest serve these and the command. */
const LIBRARIES = ['kv', 'rdf', 'graph', 'stream'];

/** `moraine/kv/level` is the entry `kv/level`, and stands for `@moraine/kv/level`. */
export const entries = packed.flatMap((workspace) => {
  const library = posix.basename(workspace.name);
  if (!LIBRARIES.includes(library)) return [];
  return Object.entries(workspace.exports)
    .filter(([subpath, target]) => subpath !== './internal' && target.types)
    .map(([subpath, target]) => ({ name: posix.join(library, subpath), workspace, file: target.default }));
});

function merged(field) {
  const all = new Map();
  for (const workspace of packed) {
    for (const [name, wanted] of Object.entries(workspace[field] ?? {})) {
      if (name.startsWith('@moraine/')) {
        if (packed.some((other) => other.name === name)) continue;
        throw new Error(`${workspace.name} needs ${name}, which is private and so is not packed`);
      }
      if (all.has(name) && JSON.stringify(all.get(name)) !== JSON.stringify(wanted)) {
        throw new Error(`${workspace.name} and another workspace want different versions of ${name}`);
      }
      all.set(name, wanted);
    }
  }
  return all.size ? Object.fromEntries([...all].sort(([a], [b]) => a.localeCompare(b, 'en'))) : undefined;
}

export const STALE = "The dependencies in the root's package.json are not those of the workspaces. Run: npm run format";

/** Where the root's package.json differs from what the packed workspaces need of others: each field, as it must be. */
export function staleFields() {
  const manifest = readManifest(ROOT);
  return [...RUN_TIME_FIELDS, 'peerDependenciesMeta']
    .map((field) => [field, merged(field)])
    .filter(([field, wanted]) => !isDeepStrictEqual(manifest[field], wanted));
}
