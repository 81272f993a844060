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
