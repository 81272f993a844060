/** Chooses the index that leaves the fewest elements to read. */
import { excerpt } from '@moraine/rdf/internal';
import { compareStrings } from '@moraine/sparql';
import type { ScanHints } from '../graph-source.ts';
import { type Element, type Kind, labelsOf } from '../model/elements.ts';
import { describeScope } from '../model/schema.ts';
import { indexRange, type KeyRange, labelPrefix, type StoredIndex, Tally, under } from './layout.ts';
import type { StoredSource } from './stored-source.ts';

/** Counting stops here, and an index with more is taken to leave half of its entries. */
const COUNTED_KEYS = 1000;

export interface ScanPlan {
  readonly method: string;
  readonly ranges: readonly KeyRange[];
  /** Given where an element can be in several ranges: whether it counts in this one. */
  countsIn?(element: Element, range: number): boolean;
  size(): number;
}

/** `undefined` if no index helps. */
export function planScan(source: StoredSource, kind: Kind, hints: ScanHints): ScanPlan | undefined {
  const plans = [...indexPlans(source, kind, hints), ...labelPlans(source, kind, hints)];
  if (plans.length < 2) return plans[0];
  const sizes = plans.map((plan) => plan.size());
  return plans[sizes.indexOf(Math.min(...sizes))];
}

export function countKeys(source: StoredSource, ranges: readonly KeyRange[], whenMany: () => number): number {
  let count = 0;
  for (const range of ranges)
    for (const _ of source.keyspace.keys(range)) if (++count === COUNTED_KEYS) return Math.max(count, whenMany());
  return count;
}

function* labelPlans(source: StoredSource, kind: Kind, hints: ScanHints): Generator<ScanPlan> {
  for (const labels of hints.labels) {
    yield {
      method: `the label index of ${labels.map(excerpt).join(', ')}`,
      ranges: labels.map((label) => under(labelPrefix(kind, label))),
      countsIn: (element, range) => labels.findIndex((label) => labelsOf(element).includes(label)) === range,
      size: () => labels.reduce((sum, label) => sum + source.tally(Tally.label(kind, label)), 0),
    };
  }
}

function* indexPlans(source: StoredSource, kind: Kind, hints: ScanHints): Generator<ScanPlan> {
  if (hints.conditions.length === 0) return;
  for (const index of source.header.indexes) {
    const conditions = hints.conditions.filter(({ property }) => property === index.property);
    if (index.on !== kind || conditions.length === 0 || !holdsAllWanted(source, index, hints)) continue;
    const ranges = conditions
      .map((condition) => united(condition.ranges.map((range) => indexRange(index, range))))
      .reduce(intersected);
    yield {
      method: `the index on ${describeScope(index)}`,
      ranges,
      size: () => countKeys(source, ranges, () => source.tally(Tally.index(index)) / 2),
    };
  }
}

/** An index of one label also serves without that label, as long as no other element has the property. */
function holdsAllWanted(source: StoredSource, index: StoredIndex, hints: ScanHints): boolean {
  if (index.label === undefined || hints.labels.some((labels) => labels.every((label) => label === index.label)))
    return true;
  return source.tally(Tally.index(index)) === source.tally(Tally.property(index.on, index.property));
}

function isBefore(a: string, b: string): boolean {
  return compareStrings(a, b) < 0;
}

/** Ascending ranges that do not overlap. */
function united(ranges: readonly KeyRange[]): KeyRange[] {
  const result: KeyRange[] = [];
  for (const [from, to] of ranges.toSorted((a, b) => compareStrings(a[0], b[0]))) {
    const covered = result.at(-1)?.[1] ?? '';
    const start = isBefore(from, covered) ? covered : from;
    if (isBefore(start, to)) result.push([start, to]);
  }
  return result;
}

function intersected(some: readonly KeyRange[], others: readonly KeyRange[]): KeyRange[] {
  const result: KeyRange[] = [];
  for (let i = 0, j = 0; i < some.length && j < others.length; ) {
    const from = isBefore(some[i][0], others[j][0]) ? others[j][0] : some[i][0];
    const to = isBefore(some[i][1], others[j][1]) ? some[i++][1] : others[j++][1];
    if (isBefore(from, to)) result.push([from, to]);
  }
  return result;
}
