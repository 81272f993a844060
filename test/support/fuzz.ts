import { jest } from '@jest/globals';
import fc from 'fast-check';

const SCALE = Number(process.env.RUNS ?? 20) / 20;
jest.setTimeout(60_000 * Math.max(1, SCALE));

/** Settings for a property that is tried `runs` times by default. `RUNS=200` is ten times that, and `SEED` another run. */
export function fuzzRun(runs: number) {
  return { seed: Number(process.env.SEED ?? 1), numRuns: Math.ceil(runs * SCALE) };
}

/** The sample after a few edits, each of which cuts out some bytes and puts in a piece, stray bytes or a part of itself. */
export function damaged(sample: string | Uint8Array, pieces: Iterable<string> = []) {
  const original = Buffer.from(sample);
  const insertion = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom('', ...pieces).map((text) => Buffer.from(text)) },
    fc.uint8Array({ maxLength: 3 }),
    fc.tuple(fc.nat(original.length), fc.nat(30)).map(([at, length]) => original.subarray(at, at + length)),
  );
  const edit = fc.tuple(fc.noBias(fc.nat(original.length)), fc.nat(3), insertion);
  return fc
    .array(edit, { maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, removed, inserted]) =>
          Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]),
        original,
      ),
    );
}

/** What `work` gives, or undefined if it fails with one of `codes`. Any other failure is thrown. */
export async function unlessRefused(codes: readonly string[], work: () => unknown) {
  try {
    return await work();
  } catch (error) {
    if (codes.includes(error?.code)) return undefined;
    throw error;
  }
}
