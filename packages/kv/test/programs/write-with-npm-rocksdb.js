// Leaves 3,000 keys in table files and 100 more in the log, and deletes every tenth.
// Its output is committed as ../written-by-npm-rocksdb, since that package's binary aborts on Node.js 22 and 24.
import { promisify } from 'node:util';
import rocksdb from 'rocksdb';

const db = rocksdb(process.argv[2]);
const call = (method, ...args) => promisify(db[method]).call(db, ...args);
const puts = (from, count) =>
  Array.from({ length: count }, (_, i) => ({ type: 'put', key: `key ${from + i}`, value: `välue ${from + i}` }));

await call('open');
await call('batch', puts(0, 3000));
await call('compactRange', 'a', 'z');
await call('batch', puts(3000, 100));
await call(
  'batch',
  Array.from({ length: 310 }, (_, i) => ({ type: 'del', key: `key ${i * 10}` })),
);
await call('close');
