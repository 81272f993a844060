import type { DateTimeValue } from '../values/date-time.ts';
import type { NumericValue } from '../values/numeric.ts';
import type { StringValue, Value } from '../values/value.ts';

/** A function of values. It is not called when an argument is an error. */
export type ValueFunction = (...args: Value[]) => Value | undefined;

export interface FunctionDefinition {
  readonly apply: ValueFunction;
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
}

export type FunctionTable = Readonly<Record<string, FunctionDefinition>>;

type Guard<Accepted extends Value> = (value: Value) => value is Accepted;

export const anyValue = (_value: Value): _value is Value => true;
export const anyString = (value: Value): value is StringValue => value.kind === 'string';
export const plainString = (value: Value): value is StringValue => value.kind === 'string' && value.language === '';
export const aNumber = (value: Value): value is NumericValue => value.kind === 'numeric';
export const aDate = (value: Value): value is DateTimeValue => value.kind === 'dateTime' || value.kind === 'date';

/** A function whose result is an error unless each argument passes its guard. The last `optional` may be left out. */
export function define<Args extends Value[]>(
  guards: { [I in keyof Args]: Guard<Args[I]> },
  body: (...args: Args) => Value | undefined,
  optional = 0,
): FunctionDefinition {
  const accepts = (value: Value, i: number): boolean => guards[i](value);
  return {
    arity: [guards.length - optional, guards.length],
    apply: (...args) => (args.every(accepts) ? body(...(args as Args)) : undefined),
  };
}
