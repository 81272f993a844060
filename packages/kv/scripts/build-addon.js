// Builds build/moraine_kv.node from native/, unless it is up to date or the package carries a prebuilt one.
// With --asan it builds build/asan/moraine_kv.node under AddressSanitizer instead.
// With --prebuild it then fills prebuilds/, for a tarball.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findRocksDb } from './find-rocksdb.js';
import { writePrebuild } from './prebuild.js';

const require = createRequire(import.meta.url);
const packageDir = fileURLToPath(new URL('..', import.meta.url));
const sourceDir = join(packageDir, 'native');
const buildDir = join(packageDir, 'build');

function compilerArguments(rocksdb, sanitize) {
  // Worker threads unload addons when they end, while our threads and RocksDB's still run this code.
  // A prebuilt addon has its libraries beside it, and the old kind of run path covers what those need in turn.
  const onLinux = ['-Wl,-z,nodelete,--disable-new-dtags', '-Wl,-rpath,$ORIGIN'];
  const linking = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : onLinux;
  return [
    rocksdb.major >= 10 ? '-std=c++20' : '-std=c++17',
    ...(sanitize ? ['-O1', '-g', '-fsanitize=address', '-fno-omit-frame-pointer'] : ['-O2']),
    // Release builds of RocksDB have no type information for our subclasses to refer to.
    ...['-fno-rtti', '-shared', '-fPIC', '-pthread', '-fvisibility=hidden', '-Wall', '-Wextra'],
    ...['-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS', '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],
    ...['-isystem', dirname(require.resolve('node-addon-api/package.json'))],
    ...['-isystem', require('node-api-headers').include_dir],
    ...['-I', sourceDir],
    ...linking,
    ...rocksdb.flags,
  ];
}

function build(sanitize) {
  const outputDir = sanitize ? join(buildDir, 'asan') : buildDir;
  const addon = join(outputDir, 'moraine_kv.node');
  const stamp = join(outputDir, 'inputs.sha256');
  mkdirSync(outputDir, { recursive: true });

  const rocksdb = findRocksDb(buildDir, outputDir);
  const compiler = process.env.CXX || 'c++';
  const flags = compilerArguments(rocksdb, sanitize);
  const sources = readdirSync(sourceDir).sort();
  // A checkout that was moved or copied needs no new build.
  const settings = JSON.stringify([compiler, flags, rocksdb.version, sources]).replaceAll(
    join(packageDir, '../..'),
    '',
  );
  const hash = createHash('sha256').update(settings);
  for (const name of sources) hash.update(readFileSync(join(sourceDir, name)));
  const inputs = hash.digest('hex');
  if (existsSync(addon) && existsSync(stamp) && readFileSync(stamp, 'utf8') === inputs) return;

  // One translation unit: parsing the headers of RocksDB and Node-API costs more than all of our code.
  const unit = join(outputDir, 'unity.cc');
  const includes = sources.filter((name) => name.endsWith('.cc')).map((name) => `#include "${name}"\n`);
  writeFileSync(unit, includes.join(''));
  console.error(`@moraine/kv: compiling the addon against RocksDB ${rocksdb.version} (${rocksdb.origin})`);
  try {
    execFileSync(compiler, [unit, '-o', `${addon}.partial`, ...flags], { stdio: 'inherit' });
  } catch (cause) {
    if (cause.code !== 'ENOENT') throw new Error('the compiler failed; its messages are above');
    throw new Error(`no C++ compiler "${compiler}" was found. Install one (apt-get install g++), or set CXX.`);
  }
  renameSync(`${addon}.partial`, addon);
  writeFileSync(stamp, inputs);
}

/** One from another system may need a newer C library than this one has. What was built here is loaded first. */
function prebuiltServes() {
  const prebuilt = join(packageDir, 'prebuilds', `${process.platform}-${process.arch}`, 'moraine_kv.node');
  if (!existsSync(prebuilt) || existsSync(join(buildDir, 'moraine_kv.node'))) return false;
  return (
    spawnSync(process.execPath, ['--eval', 'process.dlopen({ exports: {} }, process.argv[1])', prebuilt]).status === 0
  );
}

try {
  const sanitize = process.argv.includes('--asan');
  if (sanitize || process.env.ROCKSDB_DIR || !prebuiltServes()) build(sanitize);
  if (process.argv.includes('--prebuild')) writePrebuild();
} catch (error) {
  console.error(`@moraine/kv could not build its addon: ${error.message}`);
  process.exitCode = 1;
}
