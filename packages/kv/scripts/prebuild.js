import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { copyLicences } from './licences.js';

const packageDir = fileURLToPath(new URL('..', import.meta.url));

/** The C and C++ run times, which Node.js itself needs. */
const ON_EVERY_SYSTEM = /^(ld-|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.(so|musl))/;

/** The libraries that loading `file` brings in, directly or not, as the loader finds them. */
function librariesOf(file) {
  const listing = execFileSync('ldd', [file], { encoding: 'utf8', stdio: 'pipe' });
  return [...listing.matchAll(/^\s*(\S+) => (.+?)(?: \(0x\w+\))?$/gm)]
    .map(([, name, path]) => ({ name, path }))
    .filter(({ name }) => !ON_EVERY_SYSTEM.test(basename(name)));
}

function gather(target) {
  if (process.platform !== 'linux') throw new Error('its libraries can be gathered on Linux only');
  const built = join(packageDir, 'build', 'moraine_kv.node');
  const addon = join(target, basename(built));
  mkdirSync(target, { recursive: true });
  copyFileSync(built, addon);
  for (const { name, path } of librariesOf(built)) {
    copyFileSync(path, join(target, name));
    copyLicences(name, path, join(target, 'licenses'));
  }
  const stray = librariesOf(addon).find(({ path }) => dirname(path) !== target);
  if (stray) throw new Error(`${stray.name} would be loaded from ${stray.path}, and not from the package`);
}

/** Puts the built addon into `prebuilds/` of a package's folder, with the libraries that it needs and their licences. */
export function writePrebuild(folder = packageDir) {
  const prebuilds = join(folder, 'prebuilds');
  rmSync(prebuilds, { recursive: true, force: true });
  try {
    gather(join(prebuilds, `${process.platform}-${process.arch}`));
  } catch (error) {
    // An install from git packs too, and must not fail where compiling once more would do.
    rmSync(prebuilds, { recursive: true, force: true });
    console.error(`Warning: this tarball has no built addon, so installing it will compile one: ${error.message}`);
  }
}
