import type { Database } from '@moraine/kv';

export function cacheOf(db: Database): Record<'capacity' | 'used' | 'hits' | 'misses', number> {
  const { tickers } = db.statistics();
  return {
    capacity: Number(db.property('rocksdb.block-cache-capacity')),
    used: Number(db.property('rocksdb.block-cache-usage')),
    hits: tickers['rocksdb.block.cache.hit'] ?? 0,
    misses: tickers['rocksdb.block.cache.miss'] ?? 0,
  };
}
