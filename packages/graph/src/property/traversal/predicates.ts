import { INDEXED_CHARACTERS, type ValueRange } from '../graph-source.ts';
import { checkValue, invalid } from '../model/validation.ts';
import { compareValues, familyOfValue, identityOfValue, type PropertyValue } from '../model/values.ts';

/** A test of a value, made by one of `P`'s functions. */
export class Predicate {
  /** Keeps other objects from passing for one in a user's types. */
  declare private readonly brand: never;
  /** @internal */
  readonly test: (value: PropertyValue) => boolean;
  /** @internal Where an index finds all values that pass. */
  readonly ranges: readonly ValueRange[] | undefined;
  /** @internal Of a comparison, whose operand `where` takes as the name of an earlier step. */
  readonly comparison: { operand: PropertyValue; accepts(order: number): boolean } | undefined;

  /** @internal */
  constructor(test: Predicate['test'], ranges?: Predicate['ranges'], comparison?: Predicate['comparison']) {
    this.test = test;
    this.ranges = ranges;
    this.comparison = comparison;
  }
}

function operandOf(value: unknown): PropertyValue {
  return checkValue(value, () => "a predicate's value");
}

/** NaN for values of different families, which only `neq` accepts. */
export function orderOf(a: PropertyValue, b: PropertyValue): number {
  return familyOfValue(a) === familyOfValue(b) ? compareValues(a, b) : Number.NaN;
}

function comparison(
  accepts: (order: number) => boolean,
  range?: (operand: PropertyValue) => ValueRange,
): (value: PropertyValue) => Predicate {
  return (given) => {
    const operand = operandOf(given);
    return new Predicate((value) => accepts(orderOf(value, operand)), range && [range(operand)], { operand, accepts });
  };
}

function interval(
  accepts: (toLow: number, toHigh: number) => boolean,
  isBounded: boolean,
): (low: PropertyValue, high: PropertyValue) => Predicate {
  return (...ends) => {
    const [low, high] = [operandOf(ends[0]), operandOf(ends[1])];
    if (Number.isNaN(orderOf(low, high))) throw invalid("an interval's ends", 'of one type', ends);
    const ranges = isBounded ? [{ low, high }] : undefined;
    return new Predicate((value) => accepts(orderOf(value, low), orderOf(value, high)), ranges);
  };
}

function membership(isWanted: boolean): (...values: readonly PropertyValue[]) => Predicate {
  return (...given) => {
    // As in Gremlin, one array stands for its members.
    const values = (given.length === 1 && Array.isArray(given[0]) ? given[0] : given).map(operandOf);
    const identities = new Set(values.map(identityOfValue));
    const ranges = isWanted ? values.map((value) => ({ low: value, high: value })) : undefined;
    return new Predicate((value) => identities.has(identityOfValue(value)) === isWanted, ranges);
  };
}

function textual(method: 'startsWith' | 'endsWith' | 'includes'): (text: string) => Predicate {
  return (text) => {
    if (typeof operandOf(text) !== 'string') throw invalid("a text predicate's value", 'a string', text);
    const isRange = method === 'startsWith';
    // An index keeps a string's start only, and so this is not below any string that begins with the text.
    const ranges = isRange ? [{ low: text, high: text + '\u{10ffff}'.repeat(INDEXED_CHARACTERS) }] : undefined;
    return new Predicate((value) => typeof value === 'string' && value[method](text), ranges);
  };
}

/** Gremlin's predicates. Values of different types are unequal and have no order, but for numbers and bigints. */
export const P = {
  eq: comparison(
    (order) => order === 0,
    (value) => ({ low: value, high: value }),
  ),
  neq: comparison((order) => order !== 0),
  lt: comparison(
    (order) => order < 0,
    (high) => ({ high }),
  ),
  lte: comparison(
    (order) => order <= 0,
    (high) => ({ high }),
  ),
  gt: comparison(
    (order) => order > 0,
    (low) => ({ low }),
  ),
  gte: comparison(
    (order) => order >= 0,
    (low) => ({ low }),
  ),
  /** From `low` up to, but not including, `high`. */
  between: interval((toLow, toHigh) => toLow >= 0 && toHigh < 0, true),
  /** Without either end. */
  inside: interval((toLow, toHigh) => toLow > 0 && toHigh < 0, true),
  outside: interval((toLow, toHigh) => toLow < 0 || toHigh > 0, false),
  within: membership(true),
  without: membership(false),
  startingWith: textual('startsWith'),
  endingWith: textual('endsWith'),
  containing: textual('includes'),
} as const;

export function toPredicate(given: PropertyValue | Predicate): Predicate {
  return given instanceof Predicate ? given : P.eq(given);
}
