import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { BlockCache, open } from '../src/index.ts';
import { eventually, expectCode, fill, folder, inMemory, openAt, pad } from './support.ts';

/** The options in force, as RocksDB itself last wrote them down. */
function optionsOf(db, family = 'default') {
  const latest = readdirSync(db.path)
    .filter((name) => /^OPTIONS-\d+$/.test(name))
    .sort()
    .at(-1);
  const sections = readFileSync(join(db.path, latest), 'utf8').split(/^\[/m);
  const own = sections.filter(
    (section) => section.startsWith('DBOptions') || section.split('\n')[0].endsWith(`"${family}"]`),
  );
  return Object.fromEntries(
    Array.from(own.join('').matchAll(/^ {2}(\w+)=(.*)$/gm), ([, name, value]) => [name, value]),
  );
}

const filesAt = (family, level) => Number(family.property(`rocksdb.num-files-at-level${level}`));
const noise = (size) => () => randomBytes(size / 2).toString('hex');

async function writeFiles(db, count, valueAt?) {
  for (let file = 0; file < count; file++) {
    await fill(db, db, 100, valueAt);
    await db.flush();
  }
}

test.each([
  ['latest-value', { data_block_index_type: 'kDataBlockBinaryAndHash', memtable_whole_key_filtering: 'true' }],
  ['memory-saver', { write_buffer_size: '8388608', cache_index_and_filter_blocks: 'true', partition_filters: 'true' }],
  ['real-time', { compression: 'kNoCompression', max_write_buffer_number: '6' }],
  ['time-series', { block_size: '65536', bottommost_compression: 'kZSTD' }],
  ['sparse-bitmap', { filter_policy: expect.stringContaining(':16'), compression: 'kZSTD' }],
])('the profile %s reaches RocksDB, is remembered, and reads cold data', async (profile, expected) => {
  const path = folder();
  const first = await openAt(path, { profile });
  await fill(first, first, 5000);
  await first.compact();
  await first.close();
  const db = await openAt(path);
  expect(optionsOf(db)).toMatchObject({ ...expected, checksum: 'kXXH3' });
  expect([await db.get(pad(4000)), await db.get('none')]).toEqual(['value 4000', undefined]);
});

test("RocksDB's own options pass as a string or an object, and win", async () => {
  const db = await openAt(folder(), {
    rocksdb: 'max_background_jobs=3; delayed_write_rate=1048576',
    families: {
      text: {
        blockSize: 8192,
        rocksdb: 'block_based_table_factory={block_size=2048;block_restart_interval=4};num_levels=5',
      },
      object: { rocksdb: { level0_stop_writes_trigger: 50, 'compression_opts.level': 3 } },
    },
  });
  expect(optionsOf(db, 'text')).toMatchObject({
    max_background_jobs: '3',
    block_size: '2048',
    num_levels: '5',
    checksum: 'kXXH3',
  });
  expect(optionsOf(db, 'object')).toMatchObject({
    level0_stop_writes_trigger: '50',
    compression_opts: expect.stringContaining('level=3'),
  });
});

test.each([
  [{ rocksdb: 'max_backgrond_jobs=2' }, /Did you mean "max_background_jobs"/],
  [{ rocksdb: 'write_buffer_size=1' }, /option of a family/],
  [{ rocksdb: 'unordered_write=true' }, /managed by this package/],
  [{ families: { a: { rocksdb: { write_bufer_size: 1 } } } }, /family "a".*Did you mean "write_buffer_size"/],
  [{ families: { a: { rocksdb: 'block_size=1' } } }, /Did you mean "block_based_table_factory.block_size"/],
  [{ families: { a: { rocksdb: 'block_based_table_factory={blok_size=1}' } } }, /factory.block_size"/],
  [{ families: { a: { rocksdb: 'compression=kFancy' } } }, /family "a".*compression/],
  [{ families: { a: { rocksdb: 'compression_opts={level=1' } } }, /braces/],
  [
    { families: { a: { rocksdb: 'compression_opts={parallel_threads=0}' } } },
    /parallel_threads.*from 1 to 512, not "0"/,
  ],
  [{ families: { a: { rocksdb: 'block_based_table_factory={partition_filters=true}' } } }, /needs index_type/],
  [{ rocksdb: 'max_total_wal_size=-1' }, /from 0 to/],
  [{ blobs: { minsize: 1 } }, /Did you mean "minSize"/],
])('%j is refused by name', async (options, message) => {
  const path = join(folder(), 'db');
  await expectCode(open(path, options), 'KV_INVALID_OPTION', message);
  expect(existsSync(path)).toBe(false);
});

test('openFamily changes what can change while running, and refuses the rest', async () => {
  const db = await openAt(folder(), { families: { a: {} } });
  const rocksdb = 'write_buffer_size=64K;level0_file_num_compaction_trigger=50';
  const family = await db.openFamily('a', { compression: 'zstd', rocksdb });
  await fill(db, family, 10).then(() => family.flush());
  expect(optionsOf(db, 'a')).toMatchObject({
    compression: 'kZSTD',
    write_buffer_size: '65536',
    level0_stop_writes_trigger: '50',
  });
  await expectCode(db.openFamily('a', { compaction: 'universal' }), 'KV_INCOMPATIBLE', /to open\(\).*compaction_style/);
  await expectCode(db.openFamily('a', { blockSize: 512 }), 'KV_INCOMPATIBLE', /block_size/);
});

test('scenarios switch while running, and leaving a bulk load compacts', async () => {
  const db = await openAt(folder());
  const normal = optionsOf(db);
  await db.setScenario('prefer-write');
  expect(optionsOf(db)).toMatchObject({ level0_file_num_compaction_trigger: '16', max_write_buffer_number: '6' });
  await db.setScenario('bulk-load');
  await db.openFamily('late');
  expect([db.scenario, optionsOf(db, 'late').disable_auto_compactions]).toEqual(['bulk-load', 'true']);
  await writeFiles(db, 40);
  expect(filesAt(db, 0)).toBe(40);
  await db.setScenario('normal');
  expect([filesAt(db, 0), filesAt(db, 6), await db.get(pad(9))]).toEqual([0, 1, 'value 9']);
  expect(optionsOf(db)).toEqual(normal);
});

test('universal compaction merges its runs', async () => {
  const db = await openAt(folder(), { compaction: 'universal' });
  await writeFiles(db, 4);
  await eventually(() => filesAt(db, 0) < 4);
  expect([optionsOf(db).compaction_style, await db.get(pad(9))]).toEqual(['kCompactionStyleUniversal', 'value 9']);
});

test('FIFO compaction deletes the oldest files beyond its size', async () => {
  const db = await inMemory({ compaction: { fifo: { maxSize: 300_000 } }, compression: 'none' });
  await db.put('oldest', '');
  await writeFiles(db, 6, noise(1000));
  await eventually(() => filesAt(db, 0) <= 3);
  expect([await db.has('oldest'), await db.has(pad(0))]).toEqual([false, true]);
});

test('large values go to blob files, whose garbage is collected', async () => {
  const db = await inMemory({ blobs: { minSize: 1000, garbageCollection: 1 }, compression: 'none' });
  const blobBytes = () => Number(db.property('rocksdb.live-blob-file-size'));
  await writeFiles(db, 1, noise(10_000));
  const kept = await db.get(pad(99));
  expect([blobBytes() > 1e6, Number(db.property('rocksdb.live-sst-files-size')) < 10_000]).toEqual([true, true]);
  await db.deleteRange(pad(0), pad(90));
  await db.compact();
  expect([blobBytes() < 120_000, await db.get(pad(99))]).toEqual([true, kept]);
});

test('databases share a block cache, which can shrink', async () => {
  const blockCache = new BlockCache(2 ** 24);
  const usages = [];
  for (const db of [await inMemory({ blockCache }), await inMemory({ blockCache })]) {
    await writeFiles(db, 1, noise(10_000));
    await db.values().toArray();
    usages.push(Math.floor(blockCache.usage / 1e6));
  }
  expect(usages).toEqual([1, 2]);
  blockCache.capacity = 100_000;
  expect([blockCache.capacity, blockCache.usage <= 100_000]).toEqual([100_000, true]);
});

test('sorted files are written in chunks, and ingested into several families at once', async () => {
  const files = folder();
  const db = await openAt(folder(), {
    families: { numbers: { keyEncoding: 'ordered', valueEncoding: 'json', ttl: 60_000 } },
  });
  const numbers = db.family('numbers');
  await db.batch().put(db, 'a', 'old').put(db, 'b', 'old').write();
  async function* many() {
    for (let i = -20_000; i < 20_000; i++) yield [i, { text: 'x'.repeat(50), i }];
  }
  const large = await numbers.writeSortedFile(join(files, 'large.sst'), many());
  const small = await db.writeSortedFile(join(files, 'small.sst'), [
    ['a', undefined],
    ['b', 'new'],
  ]);
  expect(large).toEqual({ path: large.path, entries: 40_000, bytes: readFileSync(large.path).length });
  await db.ingestAcross(
    [
      [numbers, [large.path]],
      [db, [small.path]],
    ],
    { move: true },
  );
  expect([await db.entries().toArray(), (await numbers.get(-7)).i, readdirSync(files)]).toEqual([
    [['b', 'new']],
    -7,
    [],
  ]);
  expect(await numbers.keys().toArray()).toHaveLength(40_000);
});

test('a bad sorted file is named, left nowhere, and ingested nowhere', async () => {
  const files = folder();
  const db = await openAt(folder());
  const unsorted = [
    ['a', 'x'.repeat(2 ** 21)],
    ['c', ''],
    ['b', ''],
  ];
  await expectCode(db.writeSortedFile(join(files, 'f'), unsorted), 'KV_INVALID_KEY', /key 'b'.*entry 3/);
  await expectCode(db.writeSortedFile(join(files, 'f'), []), 'KV_INVALID_ARGUMENT');
  await expectCode(db.writeSortedFile(join(files, 'no', 'f'), [['a', '']]), 'KV_IO');
  expect(readdirSync(files)).toEqual([]);
  const good = await db.writeSortedFile(join(files, 'good'), [['a', '']]);
  writeFileSync(join(files, 'junk'), 'not a table'.repeat(20));
  await expectCode(db.ingest([good.path, join(files, 'junk')]), 'KV_CORRUPTION', /junk/);
  await expectCode(
    db.ingestAcross([
      [db, [good.path]],
      [db, [good.path]],
    ]),
    'KV_INVALID_ARGUMENT',
  );
  expect(await db.keys().toArray()).toEqual([]);
});
