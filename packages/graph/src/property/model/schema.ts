/** What a graph asks of its elements: indexes, and declared types. */
import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import { type Element, type Kind, kindOf, labelsOf, propertyOf } from './elements.ts';
import { checkFields, checkName, describeElement, invalid, show } from './validation.ts';
import { type PropertyValue, typeOfValue, VALUE_TYPES, type ValueType } from './values.ts';

/** A property of some elements. */
export interface PropertyScope {
  /** Default: `vertex`. */
  on?: Kind;
  /** Only vertices with this label, or edges of this type. Default: all. */
  label?: string;
  property: string;
}

export interface IndexDefinition extends PropertyScope {
  unique?: boolean;
}

export interface TypeDeclaration extends PropertyScope {
  type: ValueType;
}

export interface GraphSchema {
  readonly indexes: IndexDefinition[];
  readonly types: TypeDeclaration[];
}

export function checkScope(given: PropertyScope, what: string, ...otherFields: string[]): PropertyScope & { on: Kind } {
  checkFields(given, ['on', 'label', 'property', ...otherFields], what);
  const { on = 'vertex', label } = given;
  if (on !== 'vertex' && on !== 'edge') throw invalid('"on"', 'vertex or edge', on);
  const property = checkName(given.property, "a property's name");
  return label === undefined ? { on, property } : { on, label: checkName(label, 'a label'), property };
}

export function checkIndex(given: IndexDefinition): IndexDefinition & { on: Kind } {
  const scope = checkScope(given, 'an index', 'unique');
  const { unique = false } = given;
  if (typeof unique !== 'boolean') throw invalid('"unique"', 'true or false', unique);
  return { ...scope, unique };
}

export function checkDeclaration(given: TypeDeclaration): TypeDeclaration & { on: Kind } {
  const scope = checkScope(given, 'a declaration', 'type');
  if (!VALUE_TYPES.includes(given.type)) throw invalid('"type"', `one of ${VALUE_TYPES.join(', ')}`, given.type);
  return { ...scope, type: given.type };
}

export function isSameScope(a: PropertyScope, b: PropertyScope): boolean {
  return a.on === b.on && a.label === b.label && a.property === b.property;
}

export function describeScope({ on, label, property }: PropertyScope): string {
  return `${excerpt(property)} of ${label === undefined ? 'all' : excerpt(label)} ${on === 'edge' ? 'edges' : 'vertices'}`;
}

export function valueInScope(element: Element, { on, label, property }: PropertyScope): PropertyValue | undefined {
  const isInScope = kindOf(element) === on && (label === undefined || labelsOf(element).includes(label));
  return isInScope ? propertyOf(element, property) : undefined;
}

export function checkDeclaredType(element: Element, declaration: TypeDeclaration): void {
  const value = valueInScope(element, declaration);
  if (value === undefined || typeOfValue(value) === declaration.type) return;
  const found = `${describeElement(element)} has the ${typeOfValue(value)} ${show(value)}`;
  const reason = `${describeScope(declaration)} is declared as ${declaration.type}, but ${found}`;
  throw new MoraineError('CONSTRAINT_VIOLATION', reason);
}

export function notUnique(index: PropertyScope, element: Element, otherId: string): MoraineError {
  const both = `${describeElement(element)} and ${excerpt(otherId)} both have ${show(valueInScope(element, index))}`;
  return new MoraineError('CONSTRAINT_VIOLATION', `${describeScope(index)} must be unique, but ${both}`);
}
