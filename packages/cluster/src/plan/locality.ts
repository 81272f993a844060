import { toNTriples } from '@moraine/rdf';
import {
  existsPatternsOf,
  expressionsOf,
  hasVolatileExpression,
  type Pattern,
  type PatternTerm,
} from '@moraine/sparql';

/** Its message says what stands in the way. */
export class NotLocal extends Error {}

/** A term of the query, as the subject of triples or as a value of the partition key. Its value names one partition. */
export type Anchor = `${'subject' | 'key'} ${string}`;

/** Says of a pattern over windows: the partition that an anchor's value names has all solutions with that value. */
export interface Locality {
  /** Every solution binds them. */
  readonly anchors: readonly Anchor[];
  /** Whether each solution comes in one partition only. Else others may see some of a subject's triples as well. */
  readonly isExact: boolean;
}

export function textOf(term: PatternTerm): string {
  return term.termType === 'Variable' ? `?${term.value}` : toNTriples(term);
}

export function termOf(anchor: Anchor): string {
  return anchor.slice(anchor.indexOf(' ') + 1);
}

/** The anchors that are still known when only these variables are. */
export function anchorsAmong({ anchors }: Locality, variables: readonly string[]): Anchor[] {
  return anchors.filter((anchor) => termOf(anchor)[0] !== '?' || variables.includes(termOf(anchor).slice(1)));
}

const meet = (a: Locality, b: Locality): boolean => a.anchors.some((anchor) => b.anchors.includes(anchor));
const both = (a: Locality, b: Locality): Locality => ({
  anchors: [...new Set([...a.anchors, ...b.anchors])],
  isExact: a.isExact || b.isExact,
});

/** Works out whether evaluating a pattern in each partition gives what evaluating it over all of them does. */
export class LocalityCheck {
  readonly #windows: readonly string[];
  readonly #partitionKey: string | undefined;

  constructor(windows: readonly string[], partitionKey: string | undefined) {
    this.#windows = windows;
    this.#partitionKey = partitionKey;
  }

  /** Undefined for a pattern that reads no window, and so is the same everywhere. It throws `NotLocal`. */
  of(pattern: Pattern, inWindow = false): Locality | undefined {
    if (hasVolatileExpression(pattern)) throw new NotLocal('it uses NOW, RAND or the like');
    switch (pattern.type) {
      case 'triple':
        return inWindow ? this.#ofTriple(pattern) : undefined;
      case 'path':
        if (inWindow) throw new NotLocal('a path in a window may lead from one key to another');
        return undefined;
      case 'values':
      case 'service':
        return undefined;
      case 'graph':
      case 'join':
        return this.#ofJoin(this.#conjuncts(pattern, inWindow));
      case 'union':
        return this.#ofUnion(pattern.inputs.map((input) => this.of(input, inWindow)));
      case 'optional':
      case 'minus': {
        const [left, right] = [this.of(pattern.left, inWindow), this.of(pattern.right, inWindow)];
        this.#checkDependent(pattern.type.toUpperCase(), left, right);
        this.#checkExists(pattern, left && right ? both(left, right) : left, inWindow);
        return left;
      }
      case 'filter':
      case 'extend':
      case 'group': {
        const input = this.of(pattern.input, inWindow);
        this.#checkExists(pattern, input, inWindow);
        if (!input || pattern.type !== 'group') return input;
        if (pattern.keys.length === 0) throw new NotLocal('it aggregates without GROUP BY');
        const anchors = anchorsAmong(input, pattern.keys);
        if (anchors.length === 0) throw new NotLocal('its GROUP BY does not include the key');
        return { ...input, anchors };
      }
      case 'select': {
        const input = this.of(pattern.input, inWindow);
        if (!input) return undefined;
        if (pattern.offset > 0 || pattern.limit < Number.POSITIVE_INFINITY)
          throw new NotLocal('a subquery has LIMIT or OFFSET');
        const anchors = anchorsAmong(input, pattern.variables);
        if (pattern.distinct && anchors.length === 0) throw new NotLocal('a DISTINCT subquery does not select the key');
        return { ...input, anchors };
      }
    }
  }

  #ofTriple({ subject, predicate, object }: Extract<Pattern, { type: 'triple' }>): Locality {
    const own: Anchor = `subject ${textOf(subject)}`;
    if (this.#partitionKey === undefined) return { anchors: [own], isExact: true };
    const isKey = predicate.termType === 'NamedNode' && predicate.value === this.#partitionKey;
    return { anchors: isKey ? [own, `key ${textOf(object)}`] : [own], isExact: isKey };
  }

  /** Nested joins are taken as one, as two of their parts may meet only through a third. */
  #conjuncts(pattern: Pattern, inWindow: boolean): Locality[] {
    if (pattern.type === 'join') return pattern.inputs.flatMap((input) => this.#conjuncts(input, inWindow));
    if (pattern.type !== 'graph') return [this.of(pattern, inWindow) ?? []].flat();
    return this.#conjuncts(
      pattern.input,
      pattern.name.termType === 'NamedNode' && this.#windows.includes(pattern.name.value),
    );
  }

  #ofJoin([first, ...rest]: Locality[]): Locality | undefined {
    let joined = first;
    while (rest.length > 0) {
      const next = rest.findIndex((one) => meet(joined, one));
      if (next < 0) throw new NotLocal('it joins patterns in windows that do not share the key');
      joined = both(joined, rest.splice(next, 1)[0]);
    }
    return joined;
  }

  #ofUnion(branches: (Locality | undefined)[]): Locality | undefined {
    const live = branches.filter((branch) => branch !== undefined);
    if (live.length === 0) return undefined;
    if (live.length < branches.length) throw new NotLocal('a branch of a UNION reads no window');
    return {
      anchors: live[0].anchors.filter((anchor) => live.every(({ anchors }) => anchors.includes(anchor))),
      isExact: live.every(({ isExact }) => isExact),
    };
  }

  #checkExists(pattern: Pattern, rows: Locality | undefined, inWindow: boolean): void {
    for (const tested of expressionsOf(pattern).flatMap(existsPatternsOf))
      this.#checkDependent('EXISTS', rows, this.of(tested, inWindow));
  }

  /** To say that a row has no match, its partition must hold all that could match. */
  #checkDependent(keyword: string, rows: Locality | undefined, matches: Locality | undefined): void {
    if (matches && !(rows && meet(rows, matches)))
      throw new NotLocal(`${keyword} looks into a window without sharing the key with the rows that it is for`);
  }
}
