import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { beforeEach, expect, test } from '@jest/globals';
import { BackupEngine, open } from '@moraine/kv';
import { S3Backups } from '@moraine/kv/s3';
import { MORAINE } from '../support/cli.ts';
import { filesIn, fingerprint, flipByte } from '../support/files.ts';
import { temporaryFolder } from '../support/folders.ts';
import { credentials, startS3 } from './s3-support.ts';

const { link, direct, endpoint } = await startS3();
const putObject = (Key, Body) => direct.send(new PutObjectCommand({ Bucket: 'store', Key, Body }));
const keysBelow = async (Prefix) =>
  (await direct.send(new ListObjectsV2Command({ Bucket: 'store', Prefix }))).Contents?.map(({ Key }) => Key) ?? [];
const storeAt = (url, options = {}) => S3Backups.open(url, { endpoint, region: 'us-east-1', credentials, ...options });
const failing = (code, text) => ({ code, message: expect.stringMatching(text) });

beforeEach(() => Object.assign(link, { requests: [], fault: undefined }));

/** Each call of `backUp` adds a value of that size, and a backup. */
async function scene(prefix) {
  const root = temporaryFolder();
  const db = await open(join(root, 'db'), { valueEncoding: 'buffer' });
  const backups = await BackupEngine.open(join(root, 'backups'));
  const store = await storeAt(`s3://store/${prefix}`);
  const values = [];
  return {
    ...{ root, backups, store, values, target: join(root, 'target') },
    async backUp(bytes) {
      values.push(randomBytes(bytes));
      await db.put(`${values.length}`, values.at(-1));
      return backups.create(db, { metadata: `note ${values.length}` });
    },
    async expectRestored(count, options = {}) {
      const path = join(temporaryFolder(), 'db');
      await store.restore(path, options);
      await using copy = await open(path);
      expect(Buffer.concat(await copy.values().toArray()).equals(Buffer.concat(values.slice(0, count)))).toBe(true);
    },
    [Symbol.asyncDispose]: () => Promise.all([store.close(), db.close()]),
  };
}

test('a push sends only what the store lacks, large files in parts, and the manifest last', async () => {
  await using it = await scene('a b/ü');
  const first = await it.backUp(9_000_000);
  const progress = [];
  const pushed = await it.store.push(it.backups.path, { onProgress: (one) => progress.push(one) });
  expect(pushed).toEqual({ ids: [1], files: first.files, bytes: first.size });
  expect(progress.at(-1)).toEqual({ bytes: first.size, totalBytes: first.size });
  expect(link.requests.filter((line) => line.includes('partNumber'))).toHaveLength(2);
  expect(link.requests.at(-1)).toMatch(/^PUT .*\/backups\/\d+-1-/);

  const second = await it.backUp(1000);
  expect((await it.store.push(it.backups.path)).bytes).toBeLessThan(30_000);
  link.requests = [];
  expect(await it.store.push(it.backups.path)).toEqual({ ids: [], files: 0, bytes: 0 });
  expect(link.requests).toEqual([expect.stringMatching(/^GET .*list-type=2/)]);
  expect(await it.store.list()).toEqual([first, second]);
  await it.expectRestored(1, { id: 1 });
  await it.expectRestored(2);
});

test('a transfer cut midway publishes nothing and restores nothing, and the next one finishes', async () => {
  await using it = await scene('cut');
  await it.backUp(1000);
  await it.backUp(2_000_000);
  link.fault = 'cut';
  await expect(it.store.push(it.backups.path)).rejects.toMatchObject(
    failing('KV_S3', /write s3:\/\/store\/cut\/.*sst/),
  );
  expect((await it.store.list()).map(({ id }) => id)).toEqual([1]);
  await it.store.restore(it.target);
  await (await open(it.target)).close();
  link.fault = undefined;
  expect((await it.store.push(it.backups.path)).ids).toEqual([2]);

  const before = fingerprint(it.target);
  link.fault = 'cut';
  await expect(it.store.restore(it.target, { force: true })).rejects.toMatchObject(failing('KV_S3', /read .*sst/));
  expect(fingerprint(it.target)).toEqual(before);
  expect(readdirSync(it.root).sort()).toEqual(['backups', 'db', 'target']);
  link.fault = undefined;
  await it.expectRestored(2);
});

test('a listing of more than one page is read to its end', async () => {
  await using it = await scene('pages');
  await it.backUp(1000);
  await it.store.push(it.backups.path);
  // These sort before all of ours, and fill S3's first page.
  for (let i = 0; i < 50; i++)
    await Promise.all(Array.from({ length: 20 }, (_, j) => putObject(`pages/backups/0${i}.${j}`, 'x')));
  expect((await it.store.push(it.backups.path)).files).toBe(0);
  expect(link.requests.at(-1)).toContain('continuation-token');
  await it.expectRestored(1);
});

test('an id that is used again overwrites nothing', async () => {
  await using it = await scene('again');
  await it.backUp(10);
  await it.store.push(it.backups.path);
  await it.backups.delete(1);
  // A backup's time is in seconds.
  await new Promise((resolve) => setTimeout(resolve, 1100));
  await it.backUp(10);
  await it.store.push(it.backups.path);
  expect(await it.store.list()).toMatchObject([1, 2].map((n) => ({ id: 1, metadata: `note ${n}`, problems: [] })));
  await it.expectRestored(2, { id: 1 });
});

test('damage on either side is named, and is neither published nor restored', async () => {
  await using it = await scene('damage');
  const { size } = await it.backUp(1000);
  await it.backUp(1000);
  const [first, second] = filesIn(it.backups.path, /\/0+\d+_s\w+\.sst$/).slice(-2);
  flipByte(join(it.backups.path, second));
  await expect(it.store.push(it.backups.path)).rejects.toMatchObject(failing('KV_CORRUPTION', second));
  expect(await it.store.list()).toMatchObject([{ id: 1, size }]);
  await putObject(`damage/files/${first}`, 'rot');
  await expect(it.store.restore(it.target)).rejects.toMatchObject(failing('KV_CORRUPTION', first));
  expect(existsSync(it.target)).toBe(false);
  await it.store.push(it.backups.path, { id: 1 });
  await it.expectRestored(1);
  await putObject((await keysBelow('damage/backups/'))[0], '{}');
  await expect(it.store.restore(it.target)).rejects.toMatchObject(failing('KV_CORRUPTION', /json cannot be read/));
});

test.each([
  ['newer', { version: 2 }, failing('KV_NEWER_FORMAT', /version 2/)],
  [
    'outside',
    { version: 1, metadata: '', files: [{ path: 'shared/1.sst', name: '../x', size: 1, crc32c: 1 }] },
    failing('KV_CORRUPTION', /json/),
  ],
])('a manifest that is %s is refused', async (prefix, manifest, refusal) => {
  const text = JSON.stringify(manifest);
  await putObject(`${prefix}/backups/1-1-${createHash('sha256').update(text).digest('hex').slice(0, 16)}.json`, text);
  await using store = await storeAt(`s3://store/${prefix}`);
  await expect(store.restore(join(temporaryFolder(), 'db'))).rejects.toMatchObject(refusal);
});

test('a wrong address, bucket or key, and a silent server, each give a clear error', async () => {
  const listing = async (url, options = {}) => {
    await using store = await storeAt(url, options);
    return await store.list();
  };
  await expect(listing('store/prefix')).rejects.toMatchObject(failing('KV_INVALID_ARGUMENT', /s3:\/\/bucket/));
  await expect(listing('s3://absent')).rejects.toMatchObject(failing('KV_S3', /NoSuchBucket/));
  const stranger = { credentials: { ...credentials, accessKeyId: 'other' } };
  await expect(listing('s3://store', stranger)).rejects.toMatchObject(failing('KV_S3', /InvalidAccessKeyId/));
  link.fault = 'silence';
  await expect(listing('s3://store', { timeout: 100 })).rejects.toMatchObject(failing('KV_S3', /Timeout/));
});

test('the command pushes, lists and restores', async () => {
  await using it = await scene('command');
  await it.backUp(1000);
  // Nothing else of the environment, so that the SDK finds no other credentials and asks nobody for any.
  const env = {
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: 'S3RVER',
    AWS_EC2_METADATA_DISABLED: 'true',
    HOME: it.root,
  };
  const backup = async (line) => {
    const args = [MORAINE, 'backup', ...line.split(' '), '--endpoint', endpoint];
    return (await promisify(execFile)(process.execPath, args, { cwd: it.root, env })).stdout;
  };
  expect(await backup('push backups s3://store/command')).toMatch(/^sent \d+ files .* published 1 backup\n$/);
  expect(await backup('list s3://store/command')).toContain('note 1');
  await backup('restore s3://store/command target');
  await using copy = await open(it.target);
  expect((await copy.get('1')).equals(it.values[0])).toBe(true);
});
