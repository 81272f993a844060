import { createHash } from 'node:crypto';

/** Random choices that depend only on `labels`. */
export function randomFor(...labels) {
  let pool = Buffer.alloc(0);
  let refills = 0;
  const fraction = () => {
    if (pool.length === 0) pool = createHash('sha512').update(`${labels} ${refills++}`).digest();
    const number = pool.readUInt32LE() / 2 ** 32;
    pool = pool.subarray(4);
    return number;
  };
  const below = (limit) => Math.floor(fraction() * limit);
  return { below, chance: (share) => fraction() < share, pick: (...choices) => choices[below(choices.length)] };
}
