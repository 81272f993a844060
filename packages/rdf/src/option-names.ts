import { MoraineError } from './errors.ts';
import { excerpt } from './excerpt.ts';

/** A misspelt option would otherwise be ignored in silence. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new MoraineError('INVALID_ARGUMENT', 'the options must be an object');
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new MoraineError(
      'INVALID_ARGUMENT',
      `unknown option ${excerpt(unknown)}; the options are ${known.join(', ')}`,
    );
  }
}

export type OptionRule = readonly [expected: string, accepts: (value: unknown) => boolean];

/** An option that is undefined counts as left out. */
export function checkOptions(options: object, rules: Readonly<Record<string, OptionRule>>): void {
  checkOptionNames(options, Object.keys(rules));
  for (const [name, value] of Object.entries(options)) {
    const [expected, accepts] = rules[name];
    if (value === undefined || accepts(value)) continue;
    const found = typeof value === 'string' ? `, not ${excerpt(value)}` : '';
    throw new MoraineError('INVALID_ARGUMENT', `${name} must be ${expected}${found}`);
  }
}
