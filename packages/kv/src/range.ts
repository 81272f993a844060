import { copyOf } from './bytes.ts';
import { anything, type Rules } from './checks.ts';
import type { Input } from './family-options.ts';
import type { Schema } from './schema.ts';

/** The keys that meet all of the given conditions, in the order of their bytes. */
export interface KeyRange<Key> {
  prefix?: Input<Key>;
  gt?: Input<Key>;
  gte?: Input<Key>;
  lt?: Input<Key>;
  lte?: Input<Key>;
}

export const RANGE_RULES: Rules<KeyRange<unknown>> = {
  prefix: anything,
  gt: anything,
  gte: anything,
  lt: anything,
  lte: anything,
};

/** From `lower` up to but not including `upper`. */
export interface Bounds {
  lower: Buffer | undefined;
  upper: Buffer | undefined;
  /** How many bytes of prefix were asked for. */
  prefixLength: number;
}

const ZERO = Buffer.alloc(1);

function justAfter(key: Buffer): Buffer {
  return Buffer.concat([key, ZERO]);
}

/** The first key after all that start with `prefix`, if there is one. */
function afterPrefix(prefix: Buffer): Buffer | undefined {
  const last = prefix.findLastIndex((byte) => byte !== 0xff);
  if (last < 0) return undefined;
  const after = copyOf(prefix.subarray(0, last + 1));
  after[last]++;
  return after;
}

function tightest(direction: 1 | -1, ...candidates: (Buffer | undefined)[]): Buffer | undefined {
  return candidates.reduce((best, next) => (!best || (next && next.compare(best) === direction) ? next : best));
}

export function boundsOf(schema: Schema, range: KeyRange<unknown>): Bounds {
  const encode = (key: unknown, asPrefix = false): Buffer | undefined =>
    key === undefined ? undefined : copyOf(schema.encodeKey(key, asPrefix));
  const prefix = encode(range.prefix, true);
  const gt = encode(range.gt);
  const lte = encode(range.lte);
  return {
    lower: tightest(1, prefix, encode(range.gte), gt && justAfter(gt)),
    upper: tightest(-1, prefix && afterPrefix(prefix), encode(range.lt), lte && justAfter(lte)),
    prefixLength: prefix?.length ?? 0,
  };
}

export function isEmpty({ lower, upper }: Bounds): boolean {
  return upper !== undefined && (upper.length === 0 || (lower !== undefined && lower.compare(upper) >= 0));
}

/** -1 if `key` is below the bounds, 1 if above, and 0 if within. */
export function sideOf(key: Buffer, { lower, upper }: Bounds): number {
  if (lower && key.compare(lower) < 0) return -1;
  return upper && key.compare(upper) >= 0 ? 1 : 0;
}
