import type { Rows } from '../rows/rows.ts';

/** One step's input. It is a new object each step. */
export interface DatasetChanges {
  /** What entered and left each changing graph since the last step, as triples of weight 1 or -1. */
  readonly graphs: readonly Rows[];
  /** What NOW() gives. */
  readonly time: number;
}

/**
 * An operator stands for a multiset of rows, empty at first, and keeps it current.
 *
 * - `step` calls `step` once on each input and gives the changes to its own multiset. Its cost follows the changes.
 * - Applied in order, changes never take a row's count below zero. No weight is zero. A row may occur more than once.
 * - The returned rows belong to the operator and are good until its next step.
 * - Between steps, any term id that no operator marks may be given to another term.
 */
export interface Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly Operator[];
  /** Of the terms that it computed for the rows that it stands for. */
  readonly termBytes?: number;
  step(dataset: DatasetChanges): Rows;
  /** Marks the ids in this operator's own state, if it has any. */
  markTerms?(inUse: Uint8Array): void;
}
