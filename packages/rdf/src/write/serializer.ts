import { MoraineError } from '../errors.ts';
import { excerpt } from '../excerpt.ts';

/** Turns quads into one document. Terms are given as their texts, and the default graph is empty. */
export interface Serializer {
  readonly head: string;
  /** The text that this quad adds. It may leave a statement open for the next. */
  quad(subject: string, predicate: string, object: string, graph: string): string;
  tail(): string;
}

export function cannotHold(format: string, what: string, text: string, advice = 'choose another format'): MoraineError {
  return new MoraineError('NOT_SUPPORTED', `${format} cannot hold ${what} ${excerpt(text)}; ${advice}`);
}
