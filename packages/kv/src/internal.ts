/** What Moraine's graph package needs. Not for users: these names change without notice. */
export { approximatePrefixSize, type PrefixScan, scanPrefixes } from './prefix-scan.ts';
export { SortedKeyWriter } from './sorted-keys.ts';
