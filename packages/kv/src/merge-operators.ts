import { isRegExp, isUint8Array } from 'node:util/types';
import { aName, checkArgument, isRecord, rule, show } from './checks.ts';

// biome-ignore lint/suspicious/noExplicitAny: stored data has the type that its user says, as JSON.parse's result does
export type Untyped = any;

/** A merge operator in JavaScript. Both functions must be synchronous, and give equal results for equal arguments. */
export interface MergeOperator<Value = Untyped, Key = Untyped> {
  /** Remembered with the family. Without the operator of this name, keys that wait for it cannot be read. */
  readonly name: string;
  /** The value after these operands, oldest first. */
  merge(existing: Value | undefined, operands: Value[], key: Key): Value;
  /** One operand that does the work of these, or `undefined` to keep them apart. */
  partialMerge?(operands: Value[], key: Key): Value | undefined;
}

export type NativeOperatorName = 'add' | 'append' | 'min' | 'max' | 'union';

/** One of `mergeOperators`. */
export interface NativeMergeOperator<Name extends NativeOperatorName = NativeOperatorName> {
  readonly native: Name;
}

export interface MergeRoute {
  /** A prefix of string keys, a pattern for them, or a test of any key. */
  readonly match: string | RegExp | ((key: Untyped) => boolean);
  readonly operator: MergeOperator | NativeMergeOperator;
}

function numbers(parts: unknown[]): number[] {
  const other = parts.findIndex((part) => typeof part !== 'number');
  if (other >= 0) throw new TypeError(`expected a number, not ${show(parts[other])}`);
  return parts as number[];
}

function concatenate(parts: unknown[]): unknown {
  if (parts.every((part) => typeof part === 'string')) return parts.join('');
  if (parts.every(isUint8Array)) return Buffer.concat(parts);
  if (parts.every(Array.isArray)) return parts.flat();
  throw new TypeError(`expected only strings, only bytes or only arrays, not ${show(parts)}`);
}

/** What the native operators do, on decoded values: for routes, where each key can have another operator. */
const ON_VALUES: Record<NativeOperatorName, (parts: unknown[]) => unknown> = {
  add: (parts) => numbers(parts).reduce((sum, number) => sum + number),
  min: (parts) => numbers(parts).reduce((least, number) => Math.min(least, number)),
  max: (parts) => numbers(parts).reduce((most, number) => Math.max(most, number)),
  append: concatenate,
  union: (parts) => [...new Map(parts.flat().map((member) => [JSON.stringify(member), member])).values()],
};

export function isNativeOperator(value: unknown): value is NativeMergeOperator {
  return isRecord(value) && typeof value.native === 'string' && Object.hasOwn(ON_VALUES, value.native);
}

export const aMergeOperator = rule(
  'one of mergeOperators, or { name, merge, partialMerge? }',
  (value) =>
    isNativeOperator(value) ||
    (isRecord(value) &&
      aName.accepts(value.name) &&
      typeof value.merge === 'function' &&
      ['function', 'undefined'].includes(typeof value.partialMerge)),
);

const aRoute = rule(
  '{ match: a prefix, RegExp or function, operator }',
  (route) =>
    isRecord(route) &&
    (['string', 'function'].includes(typeof route.match) || isRegExp(route.match)) &&
    aMergeOperator.accepts(route.operator),
);

function matches({ match }: MergeRoute, key: unknown): boolean {
  if (typeof match === 'function') return match(key);
  // Unlike `test`, `search` keeps no position between calls.
  return typeof key === 'string' && (typeof match === 'string' ? key.startsWith(match) : key.search(match) >= 0);
}

/** An operator that passes each key to the first route that matches it. It runs in JavaScript. */
function router(name: string, routes: readonly MergeRoute[]): MergeOperator {
  checkArgument(name, aName, "A router's name");
  checkArgument(routes, rule('an array', Array.isArray), "A router's routes");
  const table = [...routes];
  for (const route of table) checkArgument(route, aRoute, 'A route');

  const operatorFor = (key: unknown): MergeOperator | NativeMergeOperator => {
    const route = table.find((candidate) => matches(candidate, key));
    if (!route) throw new Error('no route matches the key');
    return route.operator;
  };
  return {
    name,
    merge(existing, operands, key): unknown {
      const operator = operatorFor(key);
      if (!isNativeOperator(operator)) return operator.merge(existing, operands, key);
      return ON_VALUES[operator.native](existing === undefined ? operands : [existing, ...operands]);
    },
    partialMerge(operands, key): unknown {
      const operator = operatorFor(key);
      return isNativeOperator(operator) ? undefined : operator.partialMerge?.(operands, key);
    },
  };
}

function native<Name extends NativeOperatorName>(name: Name): NativeMergeOperator<Name> {
  return Object.freeze({ native: name });
}

/** The native operators never call JavaScript, and need not be named again after a reopen. */
export const mergeOperators = Object.freeze({
  /** Sums numbers. */
  add: native('add'),
  /** Joins strings or bytes. */
  append: native('append'),
  /** Keeps the least number. */
  min: native('min'),
  /** Keeps the greatest number. */
  max: native('max'),
  /** Unites arrays as sets, sorted by their members' bytes. `valueEncoding` encodes the members. */
  union: native('union'),
  router,
});
