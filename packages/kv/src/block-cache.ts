import { addon, type Handle } from './addon.ts';
import { aBoolean, anInteger, checkArgument, checkOptions, type Rules } from './checks.ts';

export interface BlockCacheOptions {
  /** Default true: up to half of the capacity holds the small entries that point reads found. */
  rows?: boolean;
}

const aCapacity = anInteger(0);
const CACHE_RULES: Rules<BlockCacheOptions> = { rows: aBoolean };

/** Memory for uncompressed blocks, and rows. Databases that are opened with the same cache share its capacity. */
export class BlockCache {
  /** @internal */
  readonly handle: Handle;

  /** `capacity` is in bytes, and is taken only as it fills. */
  constructor(capacity: number, options?: BlockCacheOptions) {
    checkArgument(capacity, aCapacity, "A block cache's capacity");
    const { rows = true } = checkOptions(options, CACHE_RULES, 'a block cache');
    this.handle = addon().newBlockCache(capacity, rows);
  }

  get capacity(): number {
    return addon().blockCacheState(this.handle).capacity;
  }

  set capacity(bytes: number) {
    checkArgument(bytes, aCapacity, "A block cache's capacity");
    addon().resizeBlockCache(this.handle, bytes);
  }

  /** The bytes in use. */
  get usage(): number {
    return addon().blockCacheState(this.handle).usage;
  }
}
