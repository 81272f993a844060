/** Checks what a user gives, and copies it, so that changing it afterwards changes nothing here. */
import { inspect } from 'node:util';
import { isDate, isUint8Array } from 'node:util/types';
import { MoraineError } from '@moraine/rdf';
import { excerpt, isUnicode } from '@moraine/rdf/internal';
import {
  type Edge,
  type EdgeInput,
  type Element,
  generateId,
  kindOf,
  type Properties,
  type PropertiesInput,
  type Vertex,
  type VertexInput,
} from './elements.ts';
import type { PropertyValue, Scalar } from './values.ts';

const MAX_NAME_LENGTH = 1024;
const NOT_IN_NAME = /[\p{Cc}\p{Surrogate}]/u;
const VERTEX_FIELDS = ['id', 'labels', 'properties'];
const EDGE_FIELDS = ['id', 'from', 'to', 'type', 'properties'];

export function show(value: unknown): string {
  if (typeof value === 'string') return excerpt(value);
  return inspect(value, { depth: 1, maxArrayLength: 4, maxStringLength: 40, breakLength: Infinity }).slice(0, 120);
}

export function describeElement(element: Element): string {
  return `${kindOf(element)} ${excerpt(element.id)}`;
}

export function invalid(what: string, expected: string, found: unknown): MoraineError {
  return new MoraineError('INVALID_ARGUMENT', `${what} must be ${expected}, not ${show(found)}`);
}

export function isName(name: unknown): name is string {
  return typeof name === 'string' && name !== '' && name.length <= MAX_NAME_LENGTH && !NOT_IN_NAME.test(name);
}

/** An id, a label, a type or a property's name. */
export function checkName(name: unknown, what: string): string {
  if (isName(name)) return name;
  throw invalid(what, `a string of 1 to ${MAX_NAME_LENGTH} characters without control characters`, name);
}

export function checkNames(names: readonly unknown[], what: string): string[] {
  if (!Array.isArray(names)) throw invalid(`the list of each ${what.replace(/^an? /, '')}`, 'an array', names);
  return Array.from(names, (name) => checkName(name, what));
}

export function checkLabels(labels: readonly string[]): string[] {
  if (!Array.isArray(labels)) throw invalid('labels', 'an array of strings', labels);
  return [...new Set(checkNames(labels, 'a label'))];
}

function checkRecord(record: unknown, what: string): void {
  if (Object.prototype.toString.call(record) !== '[object Object]') throw invalid(what, 'a plain object', record);
}

export function checkFields(input: object, known: readonly string[], what: string): void {
  checkRecord(input, what);
  for (const name of Object.keys(input)) {
    if (known.includes(name)) continue;
    throw new MoraineError('INVALID_ARGUMENT', `${what} has no field ${excerpt(name)}; it has ${known.join(', ')}`);
  }
}

function checkScalar(value: unknown, what: () => string): Scalar {
  if (typeof value === 'string' ? isUnicode(value) : typeof value === 'bigint' || typeof value === 'boolean')
    return value as Scalar;
  // Adding 0 turns -0 into 0.
  if (typeof value === 'number' && !Number.isNaN(value)) return value + 0;
  if (isDate(value) && !Number.isNaN(value.getTime())) return new Date(value.getTime());
  if (isUint8Array(value)) return Buffer.from(value);
  throw invalid(what(), 'a Unicode string, number, bigint, boolean, valid date, bytes, or a flat list of those', value);
}

export function checkValue(value: unknown, what: () => string): PropertyValue {
  return Array.isArray(value) ? Array.from(value, (member) => checkScalar(member, what)) : checkScalar(value, what);
}

export function checkProperties(given: PropertiesInput = {}): Properties {
  checkRecord(given, 'properties');
  const properties: Record<string, PropertyValue> = {};
  for (const name of Object.keys(given)) {
    if (checkName(name, "a property's name") === '__proto__') throw invalid("a property's name", 'another', name);
    const value = given[name];
    if (value !== null && value !== undefined) properties[name] = checkValue(value, () => `property ${excerpt(name)}`);
  }
  return properties;
}

/** The vertex as it will be stored, with a generated id if it had none. Throws `INVALID_ARGUMENT`. */
export function checkVertex(input: VertexInput): Vertex {
  checkFields(input, VERTEX_FIELDS, 'a vertex');
  return {
    id: input.id === undefined ? generateId('vertex') : checkName(input.id, "a vertex's id"),
    labels: checkLabels(input.labels ?? []),
    properties: checkProperties(input.properties),
  };
}

/** Like `checkVertex`. Whether the edge's vertices exist is not looked at. */
export function checkEdge(input: EdgeInput): Edge {
  checkFields(input, EDGE_FIELDS, 'an edge');
  return {
    id: input.id === undefined ? generateId('edge') : checkName(input.id, "an edge's id"),
    from: checkName(input.from, `an edge's "from"`),
    to: checkName(input.to, `an edge's "to"`),
    type: checkName(input.type, "an edge's type"),
    properties: checkProperties(input.properties),
  };
}

/** It is an edge if it has `from`, `to` or `type`. */
export function checkElement(input: VertexInput | EdgeInput): Element {
  const isEdgeInput = typeof input === 'object' && input && ('from' in input || 'to' in input || 'type' in input);
  return isEdgeInput ? checkEdge(input as EdgeInput) : checkVertex(input);
}

export function noSuchElement(kind: 'vertex' | 'edge', id: string): MoraineError {
  return new MoraineError(kind === 'edge' ? 'NO_SUCH_EDGE' : 'NO_SUCH_VERTEX', `there is no ${kind} ${excerpt(id)}`);
}
