// Checks that the root's package.json lists the dependencies of the packed workspaces. With --write, makes it so.
// They cannot be added while packing: an install from git reads package.json before any script runs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ROOT, readManifest } from '../workspaces.js';
import { dependencyFields } from './contents.js';

const manifest = readManifest(ROOT);
const wanted = dependencyFields();
const stale = Object.keys(wanted).filter((field) => !isDeepStrictEqual(manifest[field], wanted[field]));

if (stale.length > 0 && process.argv.includes('--write')) {
  writeFileSync(join(ROOT, 'package.json'), `${JSON.stringify({ ...manifest, ...wanted }, null, 2)}\n`);
  console.error(`Updated ${stale.join(' and ')} in package.json. Run npm install, for package-lock.json.`);
} else if (stale.length > 0) {
  console.error(`The root's ${stale.join(' and ')} are not those of the workspaces. Run: npm run format`);
  process.exitCode = 1;
}
