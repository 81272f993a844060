import type { Aggregate } from '../algebra/algebra.ts';
import type { Value } from '../values/value.ts';

/** One aggregate of one group. Values come with a weight; a negative one takes back values given before. */
export interface Accumulator {
  update(value: Value, weight: number): void;
  result(): Value | undefined;
}

export type AccumulatorTable = Readonly<Record<string, (aggregate: Aggregate) => Accumulator>>;
