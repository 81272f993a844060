import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const LICENCE_FILE = /^(licen[cs]e|copying|copyright)/i;

/** Where a library's project goes by another name. */
const PROJECTS = { z: 'zlib', bz2: 'bz2|bzip2' };

function pathsIn(folder, pattern) {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  return readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
}

function licenceFilesIn(folder) {
  return pathsIn(folder, LICENCE_FILE).filter((path) => statSync(path).isFile());
}

/** Looks beside the library, as unpack-debian.js and a source tree have it, then in share/ of each folder above. */
function findLicences(name, path) {
  const stem = name.match(/^lib([a-z0-9]+)/i)[1];
  const project = new RegExp(`^(lib)?(${PROJECTS[stem] ?? stem})`);
  const folder = dirname(realpathSync(path));
  const places = [pathsIn(folder, project).filter((file) => file.endsWith('.copyright'))];
  for (let prefix = folder; prefix !== dirname(prefix); prefix = dirname(prefix)) {
    if (existsSync(join(prefix, 'include', stem))) places.push(licenceFilesIn(prefix));
    for (const shared of ['share/licenses', 'share/doc']) {
      places.push(...pathsIn(join(prefix, shared), project).map(licenceFilesIn));
    }
  }
  places.push(...pathsIn('/usr/share/doc', project).map(licenceFilesIn));
  return places.find((files) => files.length > 0);
}

/** Copies the licence of the shared library at `path` to `target/name/`. */
export function copyLicences(name, path, target) {
  const files = findLicences(name, path);
  if (!files) throw new Error(`no licence was found for ${path}; put it beside that file as ${name}.copyright`);
  // Debian's notices point to the long texts, and do not hold them.
  const cited = files
    .flatMap((file) => readFileSync(file, 'utf8').match(/\/usr\/share\/common-licenses\/[\w.-]*\w/g) ?? [])
    .filter(existsSync);
  mkdirSync(join(target, name), { recursive: true });
  for (const file of [...files, ...cited]) copyFileSync(file, join(target, name, basename(file)));
}
