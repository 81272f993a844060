/** Checked term texts, for the readers of whole documents. Their errors have no place yet. */
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isAbsoluteIri, isLanguageTag, isWritableIri, literalText } from '../../term-text.ts';
import { blankNodePrefix } from '../names.ts';

export function malformed(reason: string): MoraineError {
  return new MoraineError('MALFORMED_INPUT', reason);
}

function absolute(iri: string): string {
  if (isAbsoluteIri(iri)) return iri;
  if (!isWritableIri(iri)) throw new MoraineError('INVALID_TERM', `${excerpt(iri)} is not a valid IRI`);
  throw malformed(`the IRI ${excerpt(iri)} is relative, and there is no base; declare one, or pass baseIRI`);
}

export function iriTerm(iri: string): string {
  return `<${absolute(iri)}>`;
}

export function literalTerm(lexical: string, datatype: string | undefined, language?: string): string {
  if (datatype !== undefined) return literalText(lexical, absolute(datatype));
  if (language && !isLanguageTag(language)) {
    throw new MoraineError('INVALID_TERM', `${excerpt(language)} is not a valid language tag`);
  }
  return literalText(lexical, undefined, language);
}

/** The blank nodes of one read. */
export class BlankNodes {
  readonly #prefix = `_:${blankNodePrefix()}`;
  #count = 0;

  fresh(): string {
    return `${this.#prefix}${this.#count++}`;
  }

  labelled(label: string): string {
    return `${this.#prefix}_${label.replace(/[^\w-]/g, (unit) => `.${unit.charCodeAt(0).toString(16)}_`)}`;
  }
}
