import { compareValues, valuesEqual } from '../values/compare.ts';
import { Decimal } from '../values/decimal.ts';
import { add, divide, mapNumeric, multiply, type NumericValue, subtract } from '../values/numeric.ts';
import { boolean, truthOf, type Value } from '../values/value.ts';
import { aNumber, anyValue, define, type FunctionDefinition, type FunctionTable } from './definition.ts';

// Binary operators are the hot path of filters, so they check their operands without the guards of `define`.
function binary(apply: (a: Value, b: Value) => Value | undefined): FunctionDefinition {
  return { arity: [2, 2], apply };
}

function comparison(holds: (order: number) => boolean): FunctionDefinition {
  return binary((a, b) => {
    const order = compareValues(a, b);
    return order === undefined ? undefined : boolean(holds(order));
  });
}

function arithmetic(operate: (a: NumericValue, b: NumericValue) => Value | undefined): FunctionDefinition {
  return binary((a, b) => (a.kind === 'numeric' && b.kind === 'numeric' ? operate(a, b) : undefined));
}

function unary(onNumber: (x: number) => number, onDecimal: (x: Decimal) => Decimal): FunctionDefinition {
  return define([aNumber], (value) => mapNumeric(value, onNumber, onDecimal));
}

function not(truth: boolean | undefined): Value | undefined {
  return truth === undefined ? undefined : boolean(!truth);
}

const HALF = new Decimal(5n, 1);

export const OPERATORS: FunctionTable = {
  '!': define([anyValue], (value) => not(truthOf(value))),
  '=': binary((a, b) => boolean(valuesEqual(a, b))),
  '!=': binary((a, b) => not(valuesEqual(a, b))),
  '<': comparison((order) => order < 0),
  '<=': comparison((order) => order <= 0),
  '>': comparison((order) => order > 0),
  '>=': comparison((order) => order >= 0),
  '+': arithmetic(add),
  '-': arithmetic(subtract),
  '*': arithmetic(multiply),
  '/': arithmetic(divide),
  UPLUS: unary(
    (x) => x,
    (x) => x,
  ),
  UMINUS: unary(
    (x) => -x,
    (x) => x.negated(),
  ),
  ABS: unary(Math.abs, (x) => (x.digits < 0n ? x.negated() : x)),
  FLOOR: unary(Math.floor, (x) => x.floor()),
  CEIL: unary(Math.ceil, (x) => x.negated().floor().negated()),
  ROUND: unary(Math.round, (x) => x.plus(HALF).floor()),
};
