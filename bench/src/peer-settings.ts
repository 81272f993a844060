/** The graph layers have RocksDB's block cache of 128 MiB, and at most as much again in caches on the heap. */
export const PEER_CACHE_BYTES = 2 ** 28;

/** LevelDB with the memory that Moraine has by default, in place of 8 MiB of cache and a write buffer of 4. */
export const LEVEL_OPTIONS = { cacheSize: PEER_CACHE_BYTES, writeBufferSize: 2 ** 26, compression: true };
