/// <reference types="node" preserve="true" />
// The line above gives `Buffer` to the declarations, also in a project whose `types` leave out Node.js.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { messageOf } from './checks.ts';
import { KvError } from './errors.ts';

export const OpenMode = { readWrite: 0, readOnly: 1, inMemory: 2 } as const;
export const MergeKind = { none: 0, add: 1, append: 2, min: 3, max: 4, union: 5, script: 6 } as const;
export const CursorFlag = { reverse: 1, values: 2, onePrefix: 4, fillCache: 8 } as const;
/** In the last byte of what a cursor or a multi-get gives. `ascii` is about all of its keys and values. */
export const ChunkFlag = { last: 1, ascii: 2 } as const;
export const WriteOutcome = { written: 0, conflict: 1, familyDropped: 2, wouldWait: 3 } as const;
export const Question = { merge: 0, partialMerge: 1, filterValue: 2, filterOperand: 3 } as const;
export const ReadOutcome = { missing: -1, notCached: -2 } as const;

/** In place of a snapshot's number, where 0 is the latest state: the state at the call, even if it reads later. */
export const AT_THE_CALL = -1;

/** The number of a connection, or of something that it owns. */
type Id = number;
/** A native object that several databases can share. */
export type Handle = { readonly handle: unique symbol };

export interface NativeRules {
  framed: boolean;
  merge: number;
  scriptFilter: boolean;
}

export interface NativeFamily {
  name: string;
  options: string;
  rules: NativeRules;
}

export interface NativeWrite {
  batch: Buffer;
  guards: Buffer | undefined;
}

export interface OpenRequest {
  path: string;
  mode: number;
  options: string;
  families: NativeFamily[];
  cache: Handle;
  rateLimiter: Handle | undefined;
  statistics: boolean;
  temporary: boolean;
}

export interface NativeBackupFolder {
  path: string;
  parallel: number;
  meter: Handle;
}

export interface CacheState {
  capacity: number;
  usage: number;
  rows: number;
  rowBytes: number;
}

export interface LiveTable {
  name: string;
  family: string;
  level: number;
  size: number;
}

/** `request` is the key, then the bytes that the question is about. It must not throw. */
export type Answerer = (
  question: number,
  family: Id,
  request: Buffer,
  keyLength: number,
  level: number,
) => Buffer | undefined;

/** The functions of native/. Those that return a promise run on its threads. */
export interface Addon {
  peek(path: string, family: string, key: string): Promise<{ names: string[]; value?: Buffer }>;
  open(request: OpenRequest): Promise<Id>;
  storeId(db: Id): number;
  attach(store: number): Id;
  listen(db: Id, answer: Answerer, onEvent: (event: string, details: object) => void): void;
  close(db: Id): Promise<void>;
  prepareExit(): void;

  families(db: Id): { id: Id; name: string }[];
  createFamily(db: Id, family: NativeFamily): Promise<Id>;
  dropFamily(db: Id, family: Id): Promise<void>;
  setRules(db: Id, family: Id, rules: NativeRules): void;
  setOptions(db: Id, family: Id, options: string): Promise<void>;
  defaultOptions(): { database: string; family: string };
  checkFamilyOptions(options: string): void;

  getInPlace(db: Id, family: Id, scratch: Buffer, length: number, snapshot: Id, cachedOnly: boolean): number | Buffer;
  get(db: Id, family: Id, key: Buffer, length: number, snapshot: Id): Promise<Buffer | undefined>;
  getManyInPlace(db: Id, request: Buffer, snapshot: Id, cachedOnly: boolean): Buffer | undefined;
  getMany(db: Id, request: Buffer, snapshot: Id): Promise<Buffer>;
  merge(db: Id, family: Id, existing: Buffer | undefined, operands: Buffer[]): Buffer;

  openSnapshot(db: Id): Id;
  closeSnapshot(db: Id, snapshot: Id): void;
  sequence(db: Id, snapshot: Id): number;

  openCursor(db: Id, family: Id, snapshot: Id, lower: Buffer | undefined, upper: Buffer | undefined, flags: number): Id;
  readCursorInPlace(db: Id, cursor: Id, entries: number, bytes: number, target: Buffer | undefined): Buffer;
  readCursor(db: Id, cursor: Id, entries: number, bytes: number, target: Buffer | undefined): Promise<Buffer>;
  closeCursor(db: Id, cursor: Id): void;
  scanPrefixes(
    db: Id,
    family: Id,
    snapshot: Id,
    prefixes: Buffer,
    prefixLength: number,
    start: Buffer,
    end: Buffer,
    keyLength: number,
    most: number,
  ): Buffer;
  approximateSizeInPlace(db: Id, family: Id, from: Buffer, to: Buffer): number;

  writeInPlace(db: Id, batch: Buffer, length: number, guards: Buffer | undefined, wal: boolean): number;
  /** Resolves to one `WriteOutcome` for each write. */
  write(db: Id, writes: NativeWrite[], sync: boolean, wal: boolean): Promise<Buffer>;
  putFlushed(db: Id, family: Id, key: string, value: string): Promise<void>;
  openWatch(db: Id): Id;
  closeWatch(db: Id, watch: Id): void;
  unchanged(db: Id, guards: Buffer): boolean;

  flush(db: Id, family: Id): Promise<void>;
  compact(db: Id, family: Id, from: Buffer | undefined, to: Buffer | undefined): Promise<void>;
  openSortedFile(db: Id, family: Id, path: string, sorts: boolean): Id;
  addToSortedFile(db: Id, file: Id, batch: Buffer, last: boolean): Promise<number>;
  closeSortedFile(db: Id, file: Id): void;
  ingest(db: Id, parts: { family: Id; paths: string[] }[], move: boolean): Promise<void>;

  createBackup(db: Id, folder: NativeBackupFolder, metadata: string): Promise<number>;
  restoreBackup(folder: NativeBackupFolder, id: number, path: string): Promise<void>;
  /** Collects garbage too. */
  deleteBackups(folder: NativeBackupFolder, ids: number[]): Promise<void>;
  checkpoint(db: Id, path: string): Promise<void>;
  checksumFile(path: string, meter: Handle): Promise<Buffer>;
  checkTable(path: string): Promise<void>;
  liveTables(db: Id): LiveTable[];
  newMeter(limiter: Handle | undefined): Handle;
  readMeter(meter: Handle): { read: number; written: number };
  cancelMeter(meter: Handle): void;
  lockFolder(path: string, exclusive: boolean): Handle | undefined;
  lockDatabase(path: string): Handle;
  unlock(lock: Handle): void;
  exchangeFolders(one: string, other: string): boolean;

  property(db: Id, family: Id, name: string): string | undefined;
  mapProperty(db: Id, family: Id, name: string): Promise<Record<string, string>>;
  cacheState(db: Id): CacheState;
  statistics(db: Id): object | undefined;
  approximateSize(db: Id, family: Id, from: Buffer, to: Buffer): Promise<number>;

  newBlockCache(capacity: number, keepsRows: boolean): Handle;
  resizeBlockCache(cache: Handle, capacity: number): void;
  blockCacheState(cache: Handle): CacheState;
  newRateLimiter(rate: number, refillMicros: number, fairness: number, mode: number, autoTune: boolean): Handle;
  setRate(limiter: Handle, rate: number): void;
  rateLimiterState(limiter: Handle): { bytesPerSecond: number; totalBytes: number; totalRequests: number };
}

function inPackage(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

function addonPath(): string {
  const built = inPackage('build/moraine_kv.node');
  const prebuilt = inPackage(`prebuilds/${process.platform}-${process.arch}/moraine_kv.node`);
  return process.env.MORAINE_KV_ADDON || (!existsSync(built) && existsSync(prebuilt) ? prebuilt : built);
}

function load(): Addon {
  const path = addonPath();
  try {
    return createRequire(import.meta.url)(path);
  } catch (cause) {
    const reason = existsSync(path) ? messageOf(cause) : 'the file is missing; were install scripts turned off?';
    const remedy = `Remove ${inPackage('build')} if it exists, then run: node ${inPackage('scripts/build-addon.js')}`;
    throw new KvError('KV_ADDON_UNAVAILABLE', `Cannot load the RocksDB addon ${path}: ${reason}\n${remedy}`, cause);
  }
}

let loaded: Addon | undefined;

/** Loads on first use, so that a program which never opens a database runs without it. */
export function addon(): Addon {
  if (loaded) return loaded;
  loaded = load();
  // A worker's databases close with it. The main thread skips that step in process.exit().
  if (isMainThread) process.once('exit', loaded.prepareExit);
  return loaded;
}
