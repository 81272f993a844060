/** XPath's regular expressions, on JavaScript's. */
import { MoraineError } from '@moraine/rdf';
import { checkStep } from '../execution/step-limit.ts';
import { LIMITS } from '../limits.ts';
import { checkStringLength } from '../values/value.ts';
import { searchWithin, stepBoundOf } from './regex-guard.ts';

interface Compiled {
  /** It is global. */
  readonly regex: RegExp;
  stepsFor(length: number): number;
}

const MOST_CACHED = 256;
const STEPS_PER_SUBSTITUTION = 200;
const cache = new Map<string, Compiled | undefined>();

/** Undefined if the pattern or flags are not valid. */
function compile(pattern: string, flags: string): Compiled | undefined {
  if (!/^[smixq]*$/.test(flags)) return undefined;
  if (pattern.length > LIMITS.regexCharacters)
    throw new MoraineError('LIMIT_EXCEEDED', `a regular expression has more than ${LIMITS.regexCharacters} characters`);
  const key = `${flags}/${pattern}`;
  if (!cache.has(key)) {
    if (cache.size >= MOST_CACHED) cache.clear();
    checkStep();
    cache.set(key, translate(pattern, flags));
  }
  return cache.get(key);
}

/** XPath's classes cover all of Unicode, and it may escape a hyphen anywhere. */
const ESCAPES = new Map(Object.entries({ '\\d': '\\p{Nd}', '\\D': '\\P{Nd}', '\\-': '\\x2d' }));
const NOT_WORD = '\\p{P}\\p{Z}\\p{C}';

function translate(pattern: string, flags: string): Compiled | undefined {
  const source = flags.includes('q')
    ? pattern.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&')
    : translateSyntax(pattern, flags);
  if (source.split(/\\p\{/i).length - 1 > LIMITS.regexUnicodeClasses) {
    const reason = `a regular expression has more than ${LIMITS.regexUnicodeClasses} Unicode classes, of which \\w is three`;
    throw new MoraineError('LIMIT_EXCEEDED', `${reason}; repeat one with {n}`);
  }
  try {
    const regex = new RegExp(source, `gu${[...'smi'].filter((flag) => flags.includes(flag)).join('')}`);
    return { regex, stepsFor: stepBoundOf(regex) };
  } catch {
    return undefined;
  }
}

function translateSyntax(pattern: string, flags: string): string {
  // For each open class: where it starts in `source`, and what will close it.
  const classes: { start: number; closer: string }[] = [];
  let source = '';
  for (const [piece] of pattern.matchAll(/\\.|-\[|./gsu)) {
    const open = classes.at(-1);
    if (piece === '-[' && open) {
      // [a-z-[aeiou]] becomes (?:[a-z](?<![aeiou])).
      source = `${source.slice(0, open.start)}(?:${source.slice(open.start)}](?<![`;
      open.closer = '))';
      classes.push({ start: source.length - 1, closer: ']' });
    } else if ((piece === '[' || piece === '-[') && !open) {
      source += piece;
      classes.push({ start: source.length - 1, closer: ']' });
    } else if (piece === ']' && open) {
      source += classes.pop()?.closer;
    } else if (piece === '\\w') {
      source += open ? '\\p{L}\\p{M}\\p{N}\\p{S}' : `[^${NOT_WORD}]`;
    } else if (piece === '\\W') {
      source += open ? NOT_WORD : `[${NOT_WORD}]`;
    } else if (open || !flags.includes('x') || !' \t\r\n'.includes(piece)) {
      source += ESCAPES.get(piece) ?? piece;
    }
  }
  return source;
}

/** As fn:matches. */
export function matches(text: string, pattern: string, flags: string): boolean | undefined {
  const compiled = compile(pattern, flags);
  return compiled && searchWithin(compiled.stepsFor(text.length), pattern, () => text.search(compiled.regex) >= 0);
}

/** As fn:replace: an error if the pattern matches the empty string, or the replacement misuses `$` or `\`. */
export function replaceAll(text: string, pattern: string, replacement: string, flags: string): string | undefined {
  if (matches('', pattern, flags) !== false) return undefined;
  const isLiteral = flags.includes('q');
  if (!isLiteral && /[\\$]/.test(replacement.replace(/\\[\\$]|\$\d/g, ''))) return undefined;
  const { regex, stepsFor } = compile(pattern, flags) as Compiled;
  let length = text.length;
  const substitute = (...match: unknown[]): string => {
    const groups = match.slice(
      0,
      match.findIndex((part) => typeof part === 'number'),
    ) as string[];
    const substitution = isLiteral ? replacement : withGroups(replacement, groups);
    length += substitution.length - groups[0].length;
    checkStringLength(length);
    return substitution;
  };
  const steps = stepsFor(text.length) + text.length * (STEPS_PER_SUBSTITUTION + replacement.length);
  return searchWithin(steps, pattern, () => text.replace(regex, substitute));
}

function withGroups(replacement: string, groups: readonly (string | undefined)[]): string {
  let length = 0;
  return replacement.replace(/\\(.)|\$(\d)(\d?)/g, (_, escaped: string | undefined, first: string, second: string) => {
    if (escaped) return escaped;
    const both = Number(first + second);
    const part = both < groups.length ? (groups[both] ?? '') : (groups[Number(first)] ?? '') + second;
    length += part.length;
    checkStringLength(length);
    return part;
  });
}
