import type { Control } from '../execution/control.ts';
import type { Rows } from '../rows/rows.ts';
import type { PendingChanges } from './pending-changes.ts';

/** Adds or deletes batches of quads, within the limits and at the pace of `control`. */
export async function applyAll(
  changes: PendingChanges,
  how: 'add' | 'delete',
  batches: readonly Rows[],
  control: Control,
): Promise<void> {
  for await (const quads of control.pace(batches)) {
    const before = changes.bytes;
    changes[how](quads);
    control.budget.spend(changes.bytes - before, 'the changes');
  }
}
