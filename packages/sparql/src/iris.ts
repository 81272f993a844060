import { resolve } from 'relative-to-absolute-iri';

const SCHEME = /^[a-z][a-z0-9+.-]*:/i;

/** The absolute form of an IRI reference, if the base allows one. An absolute IRI stays exactly as written. */
export function absoluteIri(reference: string, base: string | undefined): string | undefined {
  if (SCHEME.test(reference)) return reference;
  return base !== undefined && SCHEME.test(base) ? resolve(reference, base) : undefined;
}
