import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { MAX_NESTING } from '../limits.ts';
import { malformed } from '../rdf/document-terms.ts';

const MAX_ENTITY_LENGTH = 1024 * 1024;
const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
/** Comments, instructions and strings are matched so that nothing inside them is taken for a declaration. */
const DOCTYPE_PART =
  /<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|"[^"]*"|'[^']*'|<!ENTITY\s+(%\s+)?([^\s<]+)\s+(?:"([^"]*)"|'([^']*)')?|<!ATTLIST[^<>"']*(["'])/gs;

/** The entities that a document type declares. Only plain text that stands in the document itself is allowed. */
export class Entities {
  readonly #declared = new Map<string, string>();
  readonly #expanded = new Map(PREDEFINED);
  readonly #charge: (length: number) => void;

  /** `charge` hears the length of every expansion, and throws to stop it. */
  constructor(doctype: string, charge: (length: number) => void) {
    this.#charge = charge;
    for (const [, isParameter, name, doubleQuoted, singleQuoted, attributeDefault] of doctype.matchAll(DOCTYPE_PART)) {
      if (attributeDefault)
        throw new MoraineError('NOT_SUPPORTED', 'attribute defaults in a DOCTYPE are not supported');
      if (name === undefined) continue;
      const value = doubleQuoted ?? singleQuoted;
      if (value === undefined) throw refused(name, 'is external, and nothing outside the document is read');
      if (isParameter) throw refused(name, 'is a parameter entity, which is not supported');
      if (!this.#declared.has(name))
        this.#declared.set(
          name,
          value.replace(/&(#\w+);/g, (_, code) => character(code)),
        );
    }
  }

  names(): Iterable<string> {
    return this.#declared.keys();
  }

  expand(name: string, depth = 0): string {
    const text = name[0] === '#' ? character(name) : (this.#expanded.get(name) ?? this.#expandFirst(name, depth));
    this.#charge(text.length);
    return text;
  }

  #expandFirst(name: string, depth: number): string {
    const value = this.#declared.get(name);
    if (value === undefined) throw malformed(`the entity ${excerpt(name)} is not declared`);
    if (value.includes('<')) throw refused(name, 'holds markup, which is not supported');
    if (depth > MAX_NESTING) throw tooLarge(name, `refers to itself, or is nested over ${MAX_NESTING} deep`);
    const text = value.replace(/&([^&;]*);/g, (_, inner) => this.expand(inner, depth + 1));
    if (text.length > MAX_ENTITY_LENGTH) throw tooLarge(name, 'expands to over 1 MiB');
    this.#expanded.set(name, text);
    return text;
  }
}

function character(reference: string): string {
  const code = /^#(?:x[0-9a-fA-F]+|\d+)$/.test(reference) ? Number(`0${reference.slice(1)}`) : 0;
  if (code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
  throw malformed(`${excerpt(`&${reference};`)} is no character`);
}

function refused(name: string, why: string): MoraineError {
  return new MoraineError('NOT_SUPPORTED', `the entity ${excerpt(name)} ${why}`);
}

function tooLarge(name: string, why: string): MoraineError {
  return new MoraineError('LIMIT_EXCEEDED', `the entity ${excerpt(name)} ${why}`);
}
