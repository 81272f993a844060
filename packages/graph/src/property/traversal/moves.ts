/** Steps that move a traverser on: to a neighbour, an edge, a value or an earlier place. */
import { type Direction, inChunks } from '../graph-source.ts';
import { type Edge, type Kind, labelsOf, propertyOf } from '../model/elements.ts';
import { checkNames, invalid } from '../model/validation.ts';
import { type By, firstResults, perBatch, type Step } from './step.ts';
import {
  elementsOf,
  expectKind,
  identityOf,
  load,
  next,
  nextValue,
  pathOf,
  placeNamed,
  type Traverser,
} from './traverser.ts';

export function hop(name: string, directions: readonly Direction[], kind: Kind, given: readonly string[]): Step {
  const types = [...new Set(checkNames(given, 'a type'))];
  return perBatch(name, function* (batch, source) {
    expectKind(batch, name, 'vertex');
    const ids = batch.map(({ id }) => id);
    for (const direction of directions) {
      for (const links of source.links(ids, direction, types, kind === 'edge'))
        yield links.map((link) => next(batch[link.origin], kind, kind === 'edge' ? link.edge : link.vertex));
    }
  });
}

function toEnds(name: string, ends: (edge: Edge, traverser: Traverser) => string[]): Step {
  return perBatch(name, (batch, source) => {
    expectKind(batch, name, 'edge');
    load(source, batch);
    return [batch.flatMap((at) => ends(at.value as Edge, at).map((id) => next(at, 'vertex', id)))];
  });
}

export const outV = toEnds('outV', ({ from }) => [from]);
export const inV = toEnds('inV', ({ to }) => [to]);
export const bothV = toEnds('bothV', ({ from, to }) => [from, to]);
export const otherV = toEnds('otherV', (edge, { previous }) => {
  if (previous?.kind !== 'vertex' || (previous.id !== edge.from && previous.id !== edge.to))
    throw invalid('the input of otherV()', 'an edge reached from one of its ends', edge);
  return [previous.id === edge.from ? edge.to : edge.from];
});

export function values(given: readonly string[]): Step {
  const names = checkNames(given, "a property's name");
  return perBatch('values', (batch, source) => {
    const found: Traverser[] = [];
    for (const [i, element] of elementsOf(source, batch, 'values').entries()) {
      for (const name of names.length > 0 ? names : Object.keys(element.properties)) {
        const value = propertyOf(element, name);
        if (value !== undefined) found.push(nextValue(batch[i], value));
      }
    }
    return inChunks(found);
  });
}

export const id = perBatch('id', (batch) => {
  expectKind(batch, 'id', 'vertex', 'edge');
  return [batch.map((traverser) => nextValue(traverser, traverser.id))];
});

export const label = perBatch('label', (batch, source) => [
  elementsOf(source, batch, 'label').flatMap((element, i) =>
    labelsOf(element).map((name) => nextValue(batch[i], name)),
  ),
]);

export function as(name: string): Step {
  const step = perBatch('as', (batch) => [batch.map((at) => ({ ...at, names: [...(at.names ?? []), name] }))]);
  return { ...step, hints: {} };
}

type Gather = (traverser: Traverser) => readonly (Traverser | undefined)[];
type Combine = (traverser: Traverser, parts: readonly Traverser[]) => Traverser;

/** Gathers earlier places, applies the `by`s to them in turn, and drops a traverser that lacks a part. */
function gathering(name: string, gather: Gather, combine: Combine, bys: readonly By[] = []): Step {
  const step = perBatch(name, function* (batch, source) {
    const wholes = batch
      .map((traverser) => ({ traverser, parts: [...gather(traverser)] }))
      .filter(({ parts }) => parts.every(Boolean));
    for (const [turn, { steps }] of bys.entries()) {
      const slots = wholes.flatMap(({ parts }) =>
        [...parts.keys()].filter((at) => at % bys.length === turn).map((at) => ({ parts, at })),
      );
      const places = slots.map(({ parts, at }) => parts[at] as Traverser);
      const results = yield* firstResults(source, steps, places);
      for (const [i, { parts, at }] of slots.entries()) parts[at] = results[i];
    }
    const complete = wholes.filter(({ parts }) => parts.every(Boolean));
    load(source, complete.flatMap(({ parts }) => parts) as Traverser[]);
    yield complete.map(({ traverser, parts }) => combine(traverser, parts as Traverser[]));
  });
  return { ...step, by: (by) => gathering(name, gather, combine, [...bys, by]) };
}

function group(traverser: Traverser, parts: readonly Traverser[], value: unknown): Traverser {
  return next(traverser, 'group', JSON.stringify(parts.map(identityOf)), value);
}

export const path = gathering('path', pathOf, (traverser, parts) =>
  group(
    traverser,
    parts,
    parts.map(({ value }) => value),
  ),
);

export function select(given: readonly string[]): Step {
  const names = checkNames(given, "a step's name");
  if (names.length === 0) throw invalid('the arguments of select()', 'one name or more', given);
  return gathering(
    'select',
    (traverser) => names.map((name) => placeNamed(traverser, name)),
    (traverser, parts) =>
      names.length === 1
        ? next(traverser, parts[0].kind, parts[0].id, parts[0].value)
        : group(traverser, parts, Object.fromEntries(names.map((name, i) => [name, parts[i].value]))),
  );
}
