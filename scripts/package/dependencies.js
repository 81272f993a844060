// Checks that the root's package.json lists the dependencies of the packed workspaces. With --write, makes it so.
// They cannot be added while packing: an install from git reads package.json before any script runs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, readManifest } from '../workspaces.js';
import { STALE, staleFields } from './contents.js';

const stale = staleFields();

if (stale.length > 0 && process.argv.includes('--write')) {
  const manifest = { ...readManifest(ROOT), ...Object.fromEntries(stale) };
  writeFileSync(join(ROOT, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  console.error("Updated the root's dependencies. Run npm install, for package-lock.json.");
} else if (stale.length > 0) {
  console.error(STALE);
  process.exitCode = 1;
}
