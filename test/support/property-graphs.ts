import { afterEach, expect } from '@jest/globals';
import { PropertyGraph } from '@moraine/graph';
import { open, openTemporary } from '@moraine/kv';
import fc from 'fast-check';
import { rebuild } from './rebuild-graph.js';

const opened: { close(): Promise<void> }[] = [];

afterEach(async () => {
  for (const one of opened.splice(0)) await one.close();
});

/** So small that a handful of elements goes through table files, several runs and spilled maps. */
export const TINY_BULK = { ingestFrom: 2, runBytes: 64, heldBytes: 200 };

/** A graph with these elements, closed after the test. */
export async function graphWith(elements = [], path = undefined) {
  const db = await (path ? open(path) : openTemporary({ inMemory: true }));
  const graph = await PropertyGraph.open(db);
  opened.push(graph, db);
  await graph.load(elements);
  return graph;
}

export const byId = (a, b) => (a.id < b.id ? -1 : Number(a.id > b.id));

export async function contentOf(graph) {
  return { vertices: (await graph.V().toArray()).sort(byId), edges: (await graph.E().toArray()).sort(byId) };
}

export const codeOf = (promise) =>
  promise.then(
    () => 'no error',
    (error) => error.code,
  );

/** Six people and programs, and who knows or wrote which. */
export const TEAM = [
  { id: 'ada', labels: ['Person'], properties: { name: 'Ada', age: 36, city: 'London' } },
  { id: 'bob', labels: ['Person', 'Admin'], properties: { name: 'Bob', age: 27, city: 'Paris' } },
  { id: 'cy', labels: ['Person'], properties: { name: 'Cy', age: 41, city: 'London' } },
  { id: 'di', labels: ['Person'], properties: { name: 'Di' } },
  { id: 'loom', labels: ['Program'], properties: { name: 'Loom' } },
  { id: 'mill', labels: ['Program'], properties: { name: 'Mill' } },
  { id: 'ab', from: 'ada', to: 'bob', type: 'KNOWS', properties: { since: 1843 } },
  { id: 'ac', from: 'ada', to: 'cy', type: 'KNOWS', properties: { since: 1850 } },
  { id: 'bc', from: 'bob', to: 'cy', type: 'KNOWS', properties: { since: 1851 } },
  { id: 'cd', from: 'cy', to: 'di', type: 'KNOWS', properties: { since: 1860 } },
  { id: 'al', from: 'ada', to: 'loom', type: 'WROTE', properties: {} },
  { id: 'cl', from: 'cy', to: 'loom', type: 'WROTE', properties: {} },
  { id: 'cm', from: 'cy', to: 'mill', type: 'WROTE', properties: {} },
];

const anyText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.string({ unit: fc.constantFrom(...'a1 ;,"\'=-+@:%<\\\n\0\uffff😀'), maxLength: 4 }),
);
const anyScalar = fc.oneof(
  anyText,
  fc.double({ noNaN: true }).map((number) => number + 0),
  fc.integer(),
  fc.bigInt(),
  fc.boolean(),
  fc.date({ noInvalidDate: true }),
  fc.uint8Array({ maxLength: 5 }).map((bytes) => Buffer.from(bytes)),
);
export const anyValue = fc.oneof({ weight: 5, arbitrary: anyScalar }, fc.array(anyScalar, { maxLength: 3 }));
export const anyName = anyText.map((text) => text.replace(/\p{Cc}/gu, '') || 'constructor');

/** Vertices and then edges, with awkward names and values of every type. */
export function anyElements(name = anyName) {
  const properties = fc
    .array(fc.tuple(fc.oneof(fc.constantFrom('p', 'q'), name), anyValue), { maxLength: 3 })
    .map(Object.fromEntries);
  const unique = (fields, minLength) =>
    fc.uniqueArray(fc.record({ id: name, ...fields }, { noNullPrototype: true }), {
      selector: ({ id }) => id,
      minLength,
      maxLength: 5,
    });
  return unique({ labels: fc.uniqueArray(name, { maxLength: 2 }), properties }, 1).chain((vertices) => {
    const end = fc.constantFrom(...vertices.map(({ id }) => id));
    const type = fc.oneof(fc.constant('p'), name);
    return unique({ from: end, to: end, type, properties }, 0).map((edges) => [...vertices, ...edges]);
  });
}

export async function expectSound(db) {
  const { vertices, edges, keys, keysAfresh } = await rebuild(db);
  expect(keys).toEqual(keysAfresh);
  return { vertices: vertices.sort(byId), edges: edges.sort(byId) };
}
