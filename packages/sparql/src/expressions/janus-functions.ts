/** The anomaly functions of Janus-QL. */
import { compareNumerics, integer, type NumericValue, parseNumeric } from '../values/numeric.ts';
import type { Value } from '../values/value.ts';
import type { FunctionDefinition, FunctionTable } from './definition.ts';
import { OPERATORS } from './operators.ts';

type Operand = Value | undefined;

const operator =
  (name: string) =>
  (...args: Operand[]): Operand =>
    args.includes(undefined) ? undefined : OPERATORS[name].apply(...(args as Value[]));
const [plus, minus, over, abs, exceeds] = ['+', '-', '/', 'ABS', '>'].map(operator);

/** Janus stores no datatypes, so its data has numbers as plain strings. */
function toNumber(value: Value): NumericValue | undefined {
  if (value.kind !== 'string') return value.kind === 'numeric' ? value : undefined;
  return parseNumeric('decimal', value.lexical) ?? parseNumeric('double', value.lexical);
}

function ofNumbers(body: (...args: NumericValue[]) => Operand): FunctionDefinition {
  return {
    arity: [body.length, body.length],
    apply(...args) {
      const numbers = args.map(toNumber);
      return numbers.includes(undefined) ? undefined : body(...(numbers as NumericValue[]));
    },
  };
}

const distance = (a: Value, b: Value): Operand => abs(minus(a, b));
const relativeChange = (live: Value, past: Value): Operand => over(minus(live, past), past);
const zScore = (x: Value, mean: Value, sigma: NumericValue): Operand =>
  compareNumerics(sigma, integer(0)) === 0 ? integer(0) : over(minus(x, mean), sigma);

const FUNCTIONS: FunctionTable = {
  abs_diff: ofNumbers(distance),
  relative_change: ofNumbers(relativeChange),
  zscore: ofNumbers(zScore),
  is_outlier: ofNumbers((x, mean, sigma, z) => exceeds(abs(zScore(x, mean, sigma)), z)),
  absolute_threshold_exceeded: ofNumbers((live, past, threshold) => exceeds(distance(live, past), threshold)),
  relative_threshold_exceeded: ofNumbers((live, past, threshold) => exceeds(relativeChange(live, past), threshold)),
  catch_up: ofNumbers((past, live, threshold) => exceeds(minus(past, live), threshold)),
  volatility_increase: ofNumbers((live, past, margin) => exceeds(live, plus(past, margin))),
  trend_divergent: ofNumbers((live, past, epsilon) => exceeds(distance(live, past), epsilon)),
};

export const JANUS_FUNCTIONS: FunctionTable = Object.fromEntries(
  Object.entries(FUNCTIONS).map(([name, definition]) => [`<https://janus.rs/fn#${name}>`, definition]),
);
