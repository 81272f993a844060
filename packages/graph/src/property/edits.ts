/** The edits of one element. Each checks its arguments at once, and the graph before it changes anything. */
import {
  type Edge,
  type EdgeInput,
  type Element,
  isEdge,
  type Kind,
  kindOf,
  type PropertiesInput,
  type Vertex,
  type VertexInput,
} from './model/elements.ts';
import {
  checkEdge,
  checkFields,
  checkLabels,
  checkName,
  checkProperties,
  checkVertex,
  noSuchElement,
} from './model/validation.ts';
import { type Editor, idExists } from './storage/editor.ts';
import type { StoredSource } from './storage/stored-source.ts';

export type Edit<Result> = (editor: Editor) => Result;

export interface EdgeUpdate {
  /** These are set, and `null` or `undefined` removes one. The others stay. */
  properties?: PropertiesInput;
}

export interface VertexUpdate extends EdgeUpdate {
  /** Replaces all labels. */
  labels?: readonly string[];
}

function add<Added extends Element>(element: Added): Edit<Added> {
  return (editor) => {
    if (editor.source.has(kindOf(element), element.id)) throw idExists(element);
    for (const end of isEdge(element) ? [element.from, element.to] : [])
      if (!editor.source.has('vertex', end)) throw noSuchElement('vertex', end);
    editor.checkConstraints(element);
    editor.put(element);
    return element;
  };
}

export function addVertex(input: VertexInput): Edit<Vertex> {
  return add(checkVertex(input));
}

export function addEdge(input: EdgeInput): Edit<Edge> {
  return add(checkEdge(input));
}

export function update<Updated extends Element>(kind: Kind, id: string, given: VertexUpdate): Edit<Updated> {
  checkName(id, 'an id');
  checkFields(given, kind === 'edge' ? ['properties'] : ['labels', 'properties'], `the update of the ${kind}`);
  const relabelled = given.labels === undefined ? {} : { labels: checkLabels(given.labels) };
  const set = checkProperties(given.properties);
  const removed = Object.keys(given.properties ?? {}).filter((name) => !Object.hasOwn(set, name));
  return (editor) => {
    const [old] = editor.source.get(kind, [id]);
    if (!old) throw noSuchElement(kind, id);
    const properties = { ...old.properties, ...set };
    for (const name of removed) delete properties[name];
    const element = { ...old, ...relabelled, properties };
    editor.checkConstraints(element);
    editor.put(element, old);
    return element as Updated;
  };
}

export function deleteEdge(id: string): Edit<boolean> {
  checkName(id, 'an id');
  return (editor) => {
    const [edge] = editor.source.get('edge', [id]);
    if (edge) editor.delete(edge);
    return edge !== undefined;
  };
}

/** Deletes the edges that `source` shows at the vertex, pausing after each chunk of them, and then the vertex. */
export function* deleteVertex(editor: Editor, source: StoredSource, id: string): Generator<void, boolean> {
  const [vertex] = source.get('vertex', [id]);
  if (!vertex) return false;
  for (const direction of ['out', 'in'] as const) {
    for (const links of source.links([id], direction, [])) {
      // A loop is in both directions.
      const ids = links.filter((link) => direction === 'out' || link.vertex !== id).map(({ edge }) => edge);
      for (const edge of source.getIndexed('edge', ids)) editor.delete(edge);
      yield;
    }
  }
  editor.delete(vertex);
  return true;
}
