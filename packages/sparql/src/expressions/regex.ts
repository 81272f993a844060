/** XPath's regular expressions, on JavaScript's. */

const MOST_CACHED = 256;
const cache = new Map<string, RegExp | undefined>();

/** A global expression, or undefined if the pattern or flags are not valid. */
export function compileRegex(pattern: string, flags: string): RegExp | undefined {
  if (!/^[smixq]*$/.test(flags)) return undefined;
  const key = `${flags}/${pattern}`;
  if (!cache.has(key)) {
    if (cache.size >= MOST_CACHED) cache.clear();
    cache.set(key, translate(pattern, flags));
  }
  return cache.get(key);
}

/** XPath's classes cover all of Unicode, and it may escape a hyphen anywhere. */
const ESCAPES = new Map(Object.entries({ '\\d': '\\p{Nd}', '\\D': '\\P{Nd}', '\\-': '\\x2d' }));
const NOT_WORD = '\\p{P}\\p{Z}\\p{C}';

function translate(pattern: string, flags: string): RegExp | undefined {
  const source = flags.includes('q')
    ? pattern.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&')
    : translateSyntax(pattern, flags);
  try {
    return new RegExp(source, `gu${[...'smi'].filter((flag) => flags.includes(flag)).join('')}`);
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

/** As fn:replace: an error if the pattern matches the empty string, or the replacement misuses `$` or `\`. */
export function replaceAll(text: string, pattern: string, replacement: string, flags: string): string | undefined {
  const regex = compileRegex(pattern, flags);
  if (!regex || ''.search(regex) === 0) return undefined;
  if (flags.includes('q')) return text.replace(regex, () => replacement);
  if (/[\\$]/.test(replacement.replace(/\\[\\$]|\$\d/g, ''))) return undefined;
  return text.replace(regex, (...match: unknown[]) => {
    const groups = match.slice(
      0,
      match.findIndex((part) => typeof part === 'number'),
    ) as (string | undefined)[];
    return replacement.replace(
      /\\(.)|\$(\d)(\d?)/g,
      (_, escaped: string | undefined, first: string, second: string) => {
        if (escaped) return escaped;
        const both = Number(first + second);
        return both < groups.length ? (groups[both] ?? '') : (groups[Number(first)] ?? '') + second;
      },
    );
  });
}
