import type { Connection } from './connection.ts';
import { KvError } from './errors.ts';

export type Histogram = Record<'count' | 'sum' | 'mean' | 'median' | 'p95' | 'p99' | 'max', number>;

/** Under RocksDB's names, such as 'rocksdb.block.cache.hit' and 'rocksdb.db.get.micros'. */
export interface Statistics {
  tickers: Record<string, number>;
  histograms: Record<string, Histogram>;
}

export interface CacheUsage {
  capacity: number;
  /** By RocksDB's kinds of entry: 'data-block', 'index-block', 'filter-block' and others; and 'row'. */
  kinds: Record<string, { entries: number; bytes: number }>;
  /** Milliseconds since the cache was counted. RocksDB counts it at most every ten seconds. */
  age: number;
}

export function statisticsOf(connection: Connection): Statistics {
  connection.checkOpen();
  const statistics = connection.call('inspect', (native, db) => native.statistics(db));
  if (!statistics) throw new KvError('KV_UNSUPPORTED', `Open ${connection.path} with statistics: true to collect them`);
  return statistics as Statistics;
}

export async function cacheUsageOf(connection: Connection): Promise<CacheUsage> {
  connection.checkOpen();
  const fields = await connection.run('inspect', (native, db) =>
    native.mapProperty(db, 0, 'rocksdb.block-cache-entry-stats'),
  );
  const { capacity, rows, rowBytes } = connection.call('inspect', (native, db) => native.cacheState(db));
  const kinds = Object.keys(fields)
    .filter((name) => name.startsWith('count.'))
    .map((name) => name.slice('count.'.length))
    .map((kind) => [kind, { entries: Number(fields[`count.${kind}`]), bytes: Number(fields[`bytes.${kind}`]) }]);
  const age = Number(fields.secs_since_last_collection) * 1000;
  return { capacity, kinds: { ...Object.fromEntries(kinds), row: { entries: rows, bytes: rowBytes } }, age };
}
