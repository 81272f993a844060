import { multiReadRandom, READ_BY_GET, READ_BY_GET_SYNC, READ_SEQ, READ_WHILE_WRITING, SEEK_RANDOM } from './reads.ts';
import { FULL_SIZE, type Workload } from './workload.ts';
import {
  BULK_LOAD,
  FILL_BY_PUTS,
  FILL_RANDOM,
  FILL_SEQ,
  FILL_SYNC,
  MERGE_RANDOM,
  OVERWRITE,
  OVERWRITE_BY_PUTS,
} from './writes.ts';
import { YCSB } from './ycsb.ts';

/** Workloads that start from the same database. */
export interface Group {
  readonly name: string;
  readonly description: string;
  /** 'empty' is a new database for every run. The others share one; in a 'warm' one, each key has been read once. */
  readonly start: 'empty' | 'filled' | 'warm';
  cacheBytes(records: number): number;
  readonly workloads: readonly Workload[];
}

const MiB = 2 ** 20;
const roomyCache = (): number => 512 * MiB;

export const GROUPS: readonly Group[] = [
  {
    name: 'fill',
    description: 'Writes to an empty database',
    start: 'empty',
    cacheBytes: roomyCache,
    workloads: [FILL_SEQ, FILL_RANDOM, BULK_LOAD, FILL_BY_PUTS, FILL_SYNC, MERGE_RANDOM],
  },
  {
    name: 'cached',
    description: 'Reads with a cache of 512 MiB, after each key was read once',
    start: 'warm',
    cacheBytes: roomyCache,
    workloads: [
      READ_BY_GET,
      READ_BY_GET_SYNC,
      ...[10, 100, 1000].map((batch) => multiReadRandom(batch)),
      ...[1, 64].map((stride) => multiReadRandom(100, stride)),
      READ_SEQ,
      SEEK_RANDOM,
    ],
  },
  {
    name: 'small-cache',
    description: 'Reads with a cache of about a quarter of the data',
    start: 'filled',
    cacheBytes: (records) => Math.ceil((32 * MiB * records) / FULL_SIZE),
    workloads: [READ_BY_GET_SYNC, READ_BY_GET, multiReadRandom(100)],
  },
  {
    name: 'mixed',
    description: 'Writes and reads on a filled database, with a cache of 512 MiB',
    start: 'warm',
    cacheBytes: roomyCache,
    workloads: [...YCSB, READ_WHILE_WRITING, OVERWRITE_BY_PUTS, OVERWRITE],
  },
];
