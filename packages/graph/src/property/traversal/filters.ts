/** Steps that let a traverser pass or not, whatever the others do. */
import type { ScanHints } from '../graph-source.ts';
import { type Element, labelsOf, propertyOf } from '../model/elements.ts';
import { checkName, checkNames, invalid } from '../model/validation.ts';
import { orderOf, type Predicate } from './predicates.ts';
import { type By, firstResults, perBatch, type Step } from './step.ts';
import {
  comparableOf,
  elementsOf,
  expectKind,
  identityOf,
  load,
  pathOf,
  placeNamed,
  type Traverser,
} from './traverser.ts';

function elementFilter(name: string, hints: Partial<ScanHints>, accepts: (element: Element) => boolean): Step {
  const step = perBatch(name, (batch, source) => {
    const elements = elementsOf(source, batch, name);
    return [batch.filter((_, i) => accepts(elements[i]))];
  });
  return { ...step, hints };
}

export function hasLabel(given: readonly string[]): Step {
  const labels = [...new Set(checkNames(given, 'a label'))];
  return elementFilter('hasLabel', { labels: [labels] }, (element) =>
    labelsOf(element).some((label) => labels.includes(label)),
  );
}

export function has(property: string, predicate: Predicate | undefined): Step {
  checkName(property, "a property's name");
  const ranges = predicate?.ranges;
  return elementFilter('has', { conditions: ranges ? [{ property, ranges }] : [] }, (element) => {
    const value = propertyOf(element, property);
    return value !== undefined && (!predicate || predicate.test(value));
  });
}

export function hasNot(property: string): Step {
  checkName(property, "a property's name");
  return elementFilter('hasNot', {}, (element) => propertyOf(element, property) === undefined);
}

export function hasId(given: readonly string[]): Step {
  const ids = new Set(checkNames(given, 'an id'));
  return perBatch('hasId', (batch) => {
    expectKind(batch, 'hasId', 'vertex', 'edge');
    return [batch.filter(({ id }) => ids.has(id))];
  });
}

export function is(predicate: Predicate): Step {
  return perBatch('is', (batch) => [batch.filter((traverser) => predicate.test(comparableOf(traverser, 'is')))]);
}

export function filter(accepts: (item: never) => boolean): Step {
  if (typeof accepts !== 'function') throw invalid('the argument of filter()', 'a function', accepts);
  return perBatch('filter', (batch, source) => {
    load(source, batch);
    return [batch.filter(({ value }) => accepts(value as never))];
  });
}

export function exists(name: 'where' | 'not', steps: readonly Step[]): Step {
  return perBatch(name, function* (batch, source) {
    const results = yield* firstResults(source, steps, batch);
    yield batch.filter((_, i) => (results[i] !== undefined) === (name === 'where'));
  });
}

/** Compares this place with the earlier one that the predicate names. Two `by`s are for one side each. */
export function whereCompared(predicate: Predicate, bys: readonly By[] = []): Step {
  const { comparison } = predicate;
  if (!comparison) throw invalid('the predicate of where()', 'eq, neq, lt, lte, gt or gte', 'another');
  const name = checkName(comparison.operand, "a step's name");
  const step = perBatch('where', function* (batch, source) {
    const earlier = batch.map((traverser) => placeNamed(traverser, name));
    if (earlier.includes(undefined)) throw invalid('the name in where()', 'one that as() has given', name);
    const left = yield* firstResults(source, bys[0]?.steps ?? [], batch);
    const right = yield* firstResults(source, bys.at(-1)?.steps ?? [], earlier as Traverser[]);
    yield batch.filter((_, i) => {
      const [a, b] = [left[i], right[i]];
      if (!a || !b) return false;
      const order = a.kind === b.kind ? orderOf(comparableOf(a, 'where'), comparableOf(b, 'where')) : Number.NaN;
      return comparison.accepts(order);
    });
  });
  return bys.length < 2 ? { ...step, by: (by) => whereCompared(predicate, [...bys, by]) } : step;
}

export const simplePath = perBatch('simplePath', (batch) => [
  batch.filter((traverser) => {
    const path = pathOf(traverser);
    return new Set(path.map(identityOf)).size === path.length;
  }),
]);
