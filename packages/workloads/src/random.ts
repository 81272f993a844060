/** Seeded choices of records. They are made before the clock starts. */
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Gives whole numbers from 0 up to, but not including, `bound`. */
export type Random = (bound: number) => number;

export function seeded(seed: string): Random {
  const generator = xoroshiro128plus([...seed].reduce((hash, one) => (Math.imul(hash, 31) + one.charCodeAt(0)) | 0, 0));
  return (bound) => uniformInt(generator, 0, bound - 1);
}

export function numbers(count: number, numberAt: (index: number) => number): Uint32Array {
  return new Uint32Array(count).map((_, index) => numberAt(index));
}

/** Each number below `count` once. */
export function shuffled(count: number, random: Random): Uint32Array {
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const other = random(i + 1);
    order[i] = order[other];
    order[other] = i;
  }
  return order;
}

const SKEW = 0.99;

/** Ranks below `count`, of which 0 is the most frequent: the method of Gray et al., with YCSB's constant. */
export function zipfian(count: number, random: Random): () => number {
  let zeta = 0;
  for (let rank = 1; rank <= count; rank++) zeta += rank ** -SKEW;
  const firstTwo = 1 + 2 ** -SKEW;
  const eta = (1 - (2 / count) ** (1 - SKEW)) / (1 - firstTwo / zeta);
  return () => {
    const share = random(2 ** 30) / 2 ** 30;
    if (share * zeta < firstTwo) return share * zeta < 1 ? 0 : 1;
    return Math.floor(count * (eta * share - eta + 1) ** (1 / (1 - SKEW)));
  };
}

/** Spreads neighbouring ranks over all records. The factor is a prime, so no two ranks share a record. */
export function scattered(rank: number, count: number): number {
  return Number((BigInt(rank) * 2_654_435_761n) % BigInt(count));
}
