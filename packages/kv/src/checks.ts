import { inspect } from 'node:util';
import { closest } from 'fastest-levenshtein';
import { KvError } from './errors.ts';

/** A short form of any value, for a message. */
export function show(value: unknown): string {
  return inspect(value, { depth: 1, maxArrayLength: 8, maxStringLength: 80, breakLength: Infinity }).slice(0, 200);
}

export function messageOf(thrown: unknown): string {
  const message = (thrown as Error | undefined)?.message;
  return typeof message === 'string' ? message : show(thrown);
}

export function didYouMean(name: string, known: readonly string[]): string {
  return known.length === 0 ? '' : ` Did you mean "${closest(name.slice(0, 100), known)}"?`;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** What one option accepts. */
export interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

export type Rules<Options> = Record<keyof Options, Rule>;

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return { expected, accepts };
}

export const anything = rule('anything', () => true);
export const aBoolean = rule('true or false', (value) => typeof value === 'boolean');
export const aFunction = rule('a function', (value) => typeof value === 'function');
export const anObject = rule('an object', isRecord);

export function anInteger(min: number, max = Number.MAX_SAFE_INTEGER): Rule {
  const expected = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return rule(
    `an integer ${expected}`,
    (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  );
}

export function oneOf(...choices: readonly unknown[]): Rule {
  return rule(choices.map(show).join(', '), (value) => choices.includes(value));
}

export function either(...rules: Rule[]): Rule {
  return rule(rules.map(({ expected }) => expected).join(', or '), (value) => rules.some((one) => one.accepts(value)));
}

export function anIntegerOrInfinity(min: number, max?: number): Rule {
  return either(anInteger(min, max), oneOf(Infinity));
}

export function checkArgument(value: unknown, { expected, accepts }: Rule, what: string): void {
  if (!accepts(value)) throw new KvError('KV_INVALID_ARGUMENT', `${what} must be ${expected}, not ${show(value)}`);
}

const NO_OPTIONS = Object.freeze({});

/** Refuses unknown options and wrong values. An option that is `undefined` counts as left out. */
export function checkOptions<Options extends object>(
  options: Options | undefined,
  rules: Record<string, Rule>,
  place: string,
): Options {
  if (options === undefined) return NO_OPTIONS as Options;
  if (!isRecord(options)) {
    throw new KvError('KV_INVALID_OPTION', `The options of ${place} must be an object, not ${show(options)}`);
  }
  for (const name in options) {
    if (!Object.hasOwn(rules, name)) {
      const hint = didYouMean(name, Object.keys(rules));
      throw new KvError('KV_INVALID_OPTION', `Unknown option ${JSON.stringify(name)} of ${place}.${hint}`);
    }
    const value = options[name];
    if (value !== undefined && !rules[name].accepts(value)) {
      const problem = `must be ${rules[name].expected}, not ${show(value)}`;
      throw new KvError('KV_INVALID_OPTION', `Option "${name}" of ${place} ${problem}`);
    }
  }
  return options;
}

export const aPath = rule('a path', (value) => typeof value === 'string' && value !== '' && !value.includes('\0'));

/** Names go into RocksDB's line-based OPTIONS file, which gives some characters a meaning. */
export const aName = rule(
  'a name of 1 to 255 characters without control characters',
  (value) => typeof value === 'string' && /^[^\p{Cc}\p{Cs}]{1,255}$/u.test(value),
);
