import { addon, type Handle } from './addon.ts';
import { anInteger, checkArgument } from './checks.ts';

const aCapacity = anInteger(0);

/** Memory for uncompressed blocks. Databases that are opened with the same cache share its capacity. */
export class BlockCache {
  /** @internal */
  readonly handle: Handle;

  /** `capacity` is in bytes, and is taken only as it fills. */
  constructor(capacity: number) {
    checkArgument(capacity, aCapacity, "A block cache's capacity");
    this.handle = addon().newBlockCache(capacity);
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
