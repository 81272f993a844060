import type { GraphSource } from '../graph-source.ts';
import type { Element, Kind } from '../model/elements.ts';
import { invalid } from '../model/validation.ts';
import { compareValues, identityOfValue, type PropertyValue } from '../model/values.ts';

/** One walk through the graph, at its latest place. */
export interface Traverser {
  /** A `group` is a path, a selection or a `groupCount`: no single value, and so without an order. */
  readonly kind: Kind | 'value' | 'group';
  /** An element's id. For a group, a text that equal groups share. */
  readonly id: string;
  /** An element is read only when a step needs more than its id. */
  value: unknown;
  readonly previous: Traverser | undefined;
  /** What `as` has called this place. */
  readonly names: readonly string[] | undefined;
  /** Within a nested traversal, which of its inputs this came from. */
  readonly origin: number;
}

export type Batch = readonly Traverser[];
/** Batches may be empty: that is how a step that has nothing yet lets the event loop run. */
export type Flow = Iterable<Batch>;

export function next(previous: Traverser | undefined, kind: Traverser['kind'], id: string, value?: unknown): Traverser {
  return { kind, id, value, previous, names: undefined, origin: previous?.origin ?? 0 };
}

export function nextValue(previous: Traverser | undefined, value: PropertyValue): Traverser {
  return next(previous, 'value', '', value);
}

/** From the start to here. */
export function pathOf(traverser: Traverser): Traverser[] {
  const path: Traverser[] = [];
  for (let place: Traverser | undefined = traverser; place; place = place.previous) path.push(place);
  return path.reverse();
}

/** The latest place of that name. */
export function placeNamed(traverser: Traverser, name: string): Traverser | undefined {
  let place: Traverser | undefined = traverser;
  while (place && !place.names?.includes(name)) place = place.previous;
  return place;
}

export function identityOf({ kind, id, value }: Traverser): string {
  return kind === 'value' ? `=${identityOfValue(value as PropertyValue)}` : kind[0] + id;
}

/** Elements go by their ids. */
export function comparableOf(traverser: Traverser, step: string): PropertyValue {
  if (traverser.kind === 'group') throw invalid(`the input of ${step}()`, 'values or elements', traverser.value);
  return traverser.kind === 'value' ? (traverser.value as PropertyValue) : traverser.id;
}

export function compareTraversers(a: Traverser, b: Traverser): number {
  return compareValues(comparableOf(a, 'order'), comparableOf(b, 'order'));
}

export function expectKind(batch: Batch, step: string, ...kinds: Kind[]): void {
  for (const { kind, value, id } of batch) {
    if (kind === kinds[0] || kind === kinds[1]) continue;
    const expected = kinds.map((wanted) => (wanted === 'edge' ? 'an edge' : 'a vertex')).join(' or ');
    throw invalid(`the input of ${step}()`, expected, kind === 'vertex' || kind === 'edge' ? { [kind]: id } : value);
  }
}

/** Reads the elements that are not yet read, each once, in one lookup for each kind. */
export function load(source: GraphSource, batch: Batch): void {
  if (batch.every(({ value }) => value !== undefined)) return;
  for (const kind of ['vertex', 'edge'] as const) {
    const unread = batch.filter((traverser) => traverser.kind === kind && traverser.value === undefined);
    if (unread.length === 0) continue;
    const ids = [...new Set(unread.map(({ id }) => id))];
    const found = new Map(source.get(kind, ids).map((element, i) => [ids[i], element]));
    for (const traverser of unread) traverser.value = found.get(traverser.id);
  }
}

export function elementsOf(source: GraphSource, batch: Batch, step: string): Element[] {
  expectKind(batch, step, 'vertex', 'edge');
  load(source, batch);
  return batch.map(({ value }) => value as Element);
}
