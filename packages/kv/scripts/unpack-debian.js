import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SONAME = /^librocksdb\.so\.\d+(\.\d+)?$/;

function run(command, args, cwd) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', env: { ...process.env, LC_ALL: 'C' } });
  } catch (cause) {
    const detail = cause.stderr?.trim() || cause.message;
    throw new Error(
      `${command} failed: ${detail}\nRun this, then install again:\n\n  apt-get install librocksdb-dev\n`,
    );
  }
}

/** Downloads and unpacks the packages with apt's state in `scratch`, so that it needs no root and changes nothing. */
function download(scratch) {
  for (const dir of ['lists/partial', 'cache/archives/partial']) mkdirSync(join(scratch, dir), { recursive: true });
  const settings = [`Dir::State::Lists=${scratch}/lists`, `Dir::Cache=${scratch}/cache`, 'Debug::NoLocking=1'];
  const privately = settings.flatMap((setting) => ['-o', setting]);
  const apt = (tool, ...args) => run(tool, [...privately, ...args], scratch);

  try {
    apt('apt-get', 'update');
  } catch {
    // One broken third-party source fails the update. If the lists we need are missing too, the next step says so.
  }
  const runtime = apt('apt-cache', 'depends', 'librocksdb-dev').match(/Depends: (librocksdb\S+)/)?.[1];
  const plan = apt('apt-get', '--simulate', '--no-install-recommends', 'install', runtime ?? 'librocksdb-dev');
  const missing = [...plan.matchAll(/^Inst (\S+) \(/gm)].map((match) => match[1]);
  apt('apt-get', 'download', ...new Set(['librocksdb-dev', runtime, ...missing]));
  for (const name of readdirSync(scratch).filter((file) => file.endsWith('.deb'))) {
    run('dpkg-deb', ['-x', name, 'root'], scratch);
  }
  return join(scratch, 'root');
}

/** Copies each shared library once, under the shortest of its versioned names: the one that the loader asks for. */
function copyLibraries(root, target) {
  const files = readdirSync(root, { recursive: true }).filter((path) => /\.so(\.\d+)+$/.test(path));
  mkdirSync(target);
  for (const path of files.filter((file) => !files.some((other) => file.startsWith(`${other}.`)))) {
    copyFileSync(join(root, path), join(target, path.split('/').at(-1)));
  }
}

/** Leaves RocksDB's headers in `buildDir/include`, and its libraries with their licences in `buildDir/lib`. */
export function unpackDebianRocksDb(buildDir) {
  const includeDir = join(buildDir, 'include');
  const libraryDir = join(buildDir, 'lib');
  if (!existsSync(libraryDir) || !existsSync(includeDir)) {
    const scratch = mkdtempSync(join(tmpdir(), 'moraine-apt-'));
    const partial = `${libraryDir}.partial`;
    try {
      const root = download(scratch);
      for (const dir of [includeDir, libraryDir, partial]) rmSync(dir, { recursive: true, force: true });
      cpSync(join(root, 'usr/include'), includeDir, { recursive: true });
      copyLibraries(root, partial);
      const docs = join(root, 'usr/share/doc');
      for (const name of readdirSync(docs).filter((dir) => existsSync(join(docs, dir, 'copyright')))) {
        copyFileSync(join(docs, name, 'copyright'), join(partial, `${name}.copyright`));
      }
      renameSync(partial, libraryDir);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  const soname = readdirSync(libraryDir).find((name) => SONAME.test(name));
  return { includeDir, libraryDir, library: join(libraryDir, soname) };
}
