import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isAbsoluteIri } from '../../term-text.ts';
import { malformed } from '../rdf/document-terms.ts';
import { resolveIri } from '../rdf/resolve-iri.ts';
import { Context } from './context.ts';
import { asArray, type Json, JsonObject } from './json-tree.ts';
import { nullableString } from './json-values.ts';
import { TermDefiner } from './term-definer.ts';

/** A property's context may redefine protected terms; a type's does not reach nested nodes. */
export type Origin = 'node' | 'property' | 'type';

/** Context processing, as in JSON-LD 1.1, for contexts that stand in the document. */
export function applyContext(active: Context, local: Json, origin: Origin): Context {
  const propagates = (local instanceof JsonObject ? local.get('@propagate') : undefined) ?? origin !== 'type';
  if (typeof propagates !== 'boolean') throw malformed('@propagate must be true or false');
  let result = active.extend();
  if (!propagates) result.previous ??= active;
  for (const part of asArray(local)) {
    if (typeof part === 'string') throw remoteContext(part);
    if (part instanceof JsonObject) {
      applySettings(result, part);
      new TermDefiner(result, part, origin === 'property').defineAll();
      continue;
    }
    if (part !== null) throw malformed('a @context must be an object, null, or an array of those');
    if (result.hasProtectedTerms && origin !== 'property')
      throw malformed('a null @context cannot remove protected terms');
    const previous = propagates ? undefined : result.previous;
    result = new Context(active.document);
    result.previous = previous;
  }
  return result;
}

function remoteContext(url: string): MoraineError {
  const reason = `the remote @context ${excerpt(url)} is not fetched; put its content in the document`;
  return new MoraineError('NOT_SUPPORTED', reason);
}

function applySettings(context: Context, local: JsonObject): void {
  if ((local.get('@version') ?? 1.1) !== 1.1) throw malformed('@version must be 1.1');
  const imported = nullableString(local, '@import');
  if (typeof imported === 'string') throw remoteContext(imported);
  const base = nullableString(local, '@base');
  if (base !== undefined) context.base = base === null ? undefined : resolveIri(base, context.base);
  if (base && !isAbsoluteIri(context.base as string)) throw malformed(`the @base ${excerpt(base)} is no absolute IRI`);
  const vocab = nullableString(local, '@vocab');
  if (vocab !== undefined) context.vocab = vocab === null ? undefined : (context.expand(vocab, 'type') ?? undefined);
  const language = nullableString(local, '@language');
  if (language !== undefined) context.language = language ?? undefined;
}
