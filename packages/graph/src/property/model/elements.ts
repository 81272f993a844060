import { randomInt } from 'node:crypto';
import type { PropertyValue } from './values.ts';

export type Properties = Readonly<Record<string, PropertyValue>>;

export interface Vertex {
  readonly id: string;
  readonly labels: readonly string[];
  readonly properties: Properties;
}

export interface Edge {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly type: string;
  readonly properties: Properties;
}

export type Element = Vertex | Edge;
export type Kind = 'vertex' | 'edge';

/** `null` and `undefined` mean that there is no such property. */
export type PropertiesInput = Readonly<Record<string, PropertyValue | null | undefined>>;

export interface VertexInput {
  /** Generated if left out. */
  id?: string;
  labels?: readonly string[];
  properties?: PropertiesInput;
}

export interface EdgeInput {
  /** Generated if left out. */
  id?: string;
  from: string;
  to: string;
  type: string;
  properties?: PropertiesInput;
}

/** One committed change. A deletion carries the element as it last was. */
export type GraphChange =
  | { readonly action: 'put' | 'delete'; readonly kind: 'vertex'; readonly element: Vertex }
  | { readonly action: 'put' | 'delete'; readonly kind: 'edge'; readonly element: Edge };

export function isEdge(element: Element): element is Edge {
  return 'type' in element;
}

export function kindOf(element: Element): Kind {
  return isEdge(element) ? 'edge' : 'vertex';
}

/** As in Gremlin, an edge's label is its type. */
export function labelsOf(element: Element): readonly string[] {
  return isEdge(element) ? [element.type] : element.labels;
}

/** Never one of `Object.prototype`'s, such as `constructor`. */
export function propertyOf({ properties }: Element, name: string): PropertyValue | undefined {
  return Object.hasOwn(properties, name) ? properties[name] : undefined;
}

const COUNTER_DIGITS = 4;
const IDS_PER_PREFIX = 36 ** COUNTER_DIGITS;
let prefix = '';
let counter = IDS_PER_PREFIX;

/** 62 random bits and a counter: unique across databases without a lookup, and mostly ascending, which loads fast. */
export function generateId(kind: Kind): string {
  if (counter === IDS_PER_PREFIX) {
    prefix = Array.from({ length: 12 }, () => randomInt(36).toString(36)).join('');
    counter = 0;
  }
  return kind[0] + prefix + (counter++).toString(36).padStart(COUNTER_DIGITS, '0');
}
