// npm clones the repository, so this tests the last commit, and not changes that are still uncommitted.
import { cpSync, existsSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';
import { checkTheWholePackage } from './checks.ts';
import { Project, ROOT, run } from './project.ts';

/**
 * The tarballs' tests pack a RocksDB that was unpacked beside the addon. This is the other case: one that pkg-config
 * finds elsewhere. A checkout that unpacked none has such a one already.
 */
async function installRocksDbIn(prefix) {
  const build = join(ROOT, 'packages/kv/build');
  if (!existsSync(join(build, 'include'))) return {};
  for (const name of ['include', 'lib']) cpSync(join(build, name), join(prefix, name), { recursive: true });
  const soname = readdirSync(join(prefix, 'lib')).find((name) => name.startsWith('librocksdb.so.'));
  symlinkSync(soname, join(prefix, 'lib/librocksdb.so'));
  const fields = {
    Name: 'rocksdb',
    Description: 'RocksDB',
    Version: `${soname.replace('librocksdb.so.', '')}.0`,
    Cflags: `-I${prefix}/include`,
    Libs: `-L${prefix}/lib -lrocksdb`,
  };
  writeFileSync(
    join(prefix, 'rocksdb.pc'),
    Object.entries(fields)
      .map(([name, value]) => `${name}: ${value}\n`)
      .join(''),
  );
  const env = { PKG_CONFIG_PATH: prefix };
  await run(prefix, 'pkg-config', ['--exists', 'rocksdb'], env);
  return env;
}

const project = new Project();

beforeAll(async () => {
  const prefix = temporaryFolder();
  await project.install([`git+${pathToFileURL(ROOT)}`], await installRocksDbIn(prefix));
  rmSync(prefix, { recursive: true });
});

checkTheWholePackage(project);
