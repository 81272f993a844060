import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { unpackDebianRocksDb } from './unpack-debian.js';

const OLDEST = { major: 7, minor: 8 };
const WANTED = `RocksDB ${OLDEST.major}.${OLDEST.minor} or later`;

function release(major, minor, patch) {
  const usable = major > OLDEST.major || (major === OLDEST.major && minor >= OLDEST.minor);
  return { major, version: `${major}.${minor}.${patch}`, usable };
}

function releaseOfHeaders(includeDir) {
  const header = readFileSync(join(includeDir, 'rocksdb', 'version.h'), 'utf8');
  const part = (name) => Number(header.match(new RegExp(`#define ROCKSDB_${name} (\\d+)`))?.[1]);
  return release(part('MAJOR'), part('MINOR'), part('PATCH'));
}

function fromDirectory(directory) {
  const includeDir = join(directory, 'include');
  const holdsLibrary = (dir) => ['so', 'dylib'].some((ending) => existsSync(join(dir, `librocksdb.${ending}`)));
  const libraryDir = ['lib', 'lib64', 'build', '.'].map((name) => join(directory, name)).find(holdsLibrary);
  if (!libraryDir || !existsSync(join(includeDir, 'rocksdb', 'version.h'))) {
    throw new Error(`ROCKSDB_DIR (${directory}) must hold include/rocksdb/ and a shared librocksdb, in lib/ or itself`);
  }
  const found = releaseOfHeaders(includeDir);
  if (!found.usable) throw new Error(`ROCKSDB_DIR holds RocksDB ${found.version}; ${WANTED} is needed`);
  const flags = ['-isystem', includeDir, `-L${libraryDir}`, '-lrocksdb', `-Wl,-rpath,${libraryDir}`];
  return { ...found, origin: 'ROCKSDB_DIR', flags };
}

function fromPkgConfig() {
  const ask = (...question) => {
    const { status, stdout } = spawnSync('pkg-config', [...question, 'rocksdb'], { encoding: 'utf8' });
    return status === 0 ? stdout.trim() : undefined;
  };
  const version = ask('--modversion');
  const found = version && release(...version.split('.').map(Number));
  if (!found?.usable) return undefined;
  const flags = ask('--cflags-only-I', '--libs').split(/\s+/);
  const runPaths = flags.filter((flag) => flag.startsWith('-L')).map((flag) => `-Wl,-rpath,${flag.slice(2)}`);
  return { ...found, origin: 'pkg-config', flags: [...flags, ...runPaths] };
}

function fromDebian(buildDir, outputDir) {
  const { includeDir, libraryDir, library } = unpackDebianRocksDb(buildDir);
  const found = releaseOfHeaders(includeDir);
  if (!found.usable) {
    throw new Error(`this system's librocksdb-dev is ${found.version}. Build ${WANTED} and set ROCKSDB_DIR to it.`);
  }
  const runPath = `$ORIGIN/${relative(outputDir, libraryDir)}`;
  const flags = ['-isystem', includeDir, library, `-Wl,-rpath,${runPath}`];
  return { ...found, origin: "the system's packages, unpacked beside the addon", flags };
}

function installCommand() {
  if (process.platform === 'darwin') return 'brew install rocksdb pkg-config';
  if (existsSync('/etc/alpine-release')) return 'apk add rocksdb-dev';
  if (existsSync('/etc/arch-release')) return 'pacman -S rocksdb';
  if (existsSync('/etc/redhat-release')) return 'dnf install rocksdb-devel';
  return 'export ROCKSDB_DIR=/where/rocksdb/is/installed';
}

/** The RocksDB to build against: its version, where it came from, and the compiler flags that use it. */
export function findRocksDb(buildDir, outputDir) {
  if (process.env.ROCKSDB_DIR) return fromDirectory(resolve(process.env.ROCKSDB_DIR));
  const installed = fromPkgConfig();
  if (installed) return installed;
  if (existsSync('/etc/debian_version')) return fromDebian(buildDir, outputDir);
  throw new Error(`${WANTED} was not found. Run this, then install again:\n\n  ${installCommand()}\n`);
}
