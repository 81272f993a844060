/** What Moraine's other packages need. Not for users: these names change without notice. */

export type { StoredEntry } from './batch-encoder.ts';
export { ByteWriter, copyBytes, writeBytes } from './bytes.ts';
export { DamageError } from './errors.ts';
export { ingestAndMerge } from './merge-runs.ts';
export { approximatePrefixSize, scanPrefixes } from './prefix-scan.ts';
export { SortedKeyWriter } from './sorted-keys.ts';
export { bytesOf, type FamilySummary, settingsOf, summarize } from './summary.ts';
