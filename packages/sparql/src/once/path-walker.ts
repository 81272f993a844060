import type { Path } from '../algebra/algebra.ts';
import type { Budget } from '../execution/budget.ts';
import { RowTable } from '../rows/row-table.ts';
import { BATCH_ROWS, Rows } from '../rows/rows.ts';
import { MATCH_WIDTH, oneProbe, QUAD_WIDTH, type QuadSource, Shape, shapeOfGraph } from '../source/quad-source.ts';
import type { Terms } from '../values/terms.ts';

/** A walk is a row of two cells: a number that tells where it began, and the node that it has reached. */
export const WALK_WIDTH = 2;
/** More at once means fewer, larger reads, and more visited nodes to remember. */
const CLOSURES_AT_ONCE = 64;

export function appendWalk(walks: Rows, origin: number, node: number): number {
  const at = walks.append(1);
  walks.cells[at] = origin;
  walks.cells[at + 1] = node;
  return at;
}

export function canBeEmpty(path: Path): boolean {
  if ('paths' in path) return path.type === 'sequence' ? path.paths.every(canBeEmpty) : path.paths.some(canBeEmpty);
  return path.type === 'zeroOrOne' || path.type === 'zeroOrMore' || ('path' in path && canBeEmpty(path.path));
}

/** Follows property paths in one graph, for many walks at a time. */
export class PathWalker {
  readonly #source: QuadSource;
  readonly #terms: Terms;
  readonly #budget: Budget;
  readonly #graph: number;

  constructor(source: QuadSource, terms: Terms, budget: Budget, graph: number) {
    this.#source = source;
    this.#terms = terms;
    this.#budget = budget;
    this.#graph = graph;
  }

  *follow(path: Path, walks: Rows, backwards: boolean): Generator<Rows> {
    if (walks.length === 0) return yield walks;
    switch (path.type) {
      case 'link':
        return yield* this.#hop(walks, backwards, this.#terms.idOf(`<${path.iri.value}>`), []);
      case 'negated':
        return yield* this.#hop(
          walks,
          backwards,
          0,
          path.iris.map(({ value }) => this.#terms.idOf(`<${value}>`)),
        );
      case 'inverse':
        return yield* this.follow(path.path, walks, !backwards);
      case 'alternative':
        for (const option of path.paths) yield* this.follow(option, walks, backwards);
        return;
      case 'sequence':
        return yield* this.#followAll(backwards ? path.paths.toReversed() : path.paths, walks, backwards);
      default:
        for (let first = 0; first < walks.length; first += CLOSURES_AT_ONCE)
          yield* this.#close(path, walks, first, backwards);
    }
  }

  /** Each node from which the path may start, once, as a walk that began there. */
  *starts(path: Path): Generator<Rows> {
    const seen = new RowTable(1);
    const walks = new Rows(WALK_WIDTH);
    const meter = this.#budget.meter('a property path');
    const ends: [number, number[]][] = canBeEmpty(path) ? [[0, [0, 2]]] : this.#firstHops(path, false);
    try {
      for (const [predicate, positions] of ends) {
        const shape = shapeOfGraph(this.#graph) | (predicate ? Shape.PREDICATE : 0);
        for (const { cells, length } of this.#source.match(shape, oneProbe([0, predicate, 0, this.#graph]))) {
          for (let at = 0; at < length * MATCH_WIDTH; at += MATCH_WIDTH) {
            for (const position of positions) {
              if (seen.add(cells, at + position, 1) === 1)
                appendWalk(walks, cells[at + position], cells[at + position]);
            }
          }
          meter(seen.bytes);
          yield* walks.flush();
        }
      }
    } finally {
      meter(0);
    }
  }

  /** Whether a term is a subject or an object in the graph. */
  isNode(id: number): boolean {
    return [Shape.SUBJECT, Shape.OBJECT].some((position) => {
      const matches = this.#source.match(shapeOfGraph(this.#graph) | position, oneProbe([id, 0, id, this.#graph]));
      for (const { length } of matches) if (length > 0) return true;
      return false;
    });
  }

  /** The predicates (0 for any) with which a path may begin, each with the position of its starting node. */
  #firstHops(path: Path, backwards: boolean): [number, number[]][] {
    if ('path' in path) return this.#firstHops(path.path, backwards !== (path.type === 'inverse'));
    if (!('paths' in path))
      return [[path.type === 'link' ? this.#terms.idOf(`<${path.iri.value}>`) : 0, [backwards ? 2 : 0]]];
    const parts = backwards ? path.paths.toReversed() : path.paths;
    const firstNeeded = path.type === 'sequence' ? parts.findIndex((part) => !canBeEmpty(part)) : -1;
    return parts
      .slice(0, firstNeeded < 0 ? undefined : firstNeeded + 1)
      .flatMap((part) => this.#firstHops(part, backwards));
  }

  *#hop(walks: Rows, backwards: boolean, predicate: number, excluded: readonly number[]): Generator<Rows> {
    const [from, to] = backwards ? [2, 0] : [0, 2];
    const probes = new Rows(QUAD_WIDTH);
    const probe = Int32Array.of(0, predicate, 0, this.#graph);
    for (let i = 0; i < walks.length; i++) {
      probe[from] = walks.cells[i * WALK_WIDTH + 1];
      probes.appendCopy(probe, 0, 1);
    }
    const shape = shapeOfGraph(this.#graph) | (1 << from) | (predicate ? Shape.PREDICATE : 0);
    const output = new Rows(WALK_WIDTH);
    for (const { cells, length } of this.#source.match(shape, probes)) {
      for (let at = 0; at < length * MATCH_WIDTH; at += MATCH_WIDTH) {
        if (!excluded.includes(cells[at + 1]))
          appendWalk(output, walks.cells[cells[at + 4] * WALK_WIDTH], cells[at + to]);
      }
      yield* output.flush();
    }
  }

  *#followAll([first, ...rest]: readonly Path[], walks: Rows, backwards: boolean): Generator<Rows> {
    for (const reached of this.follow(first, walks, backwards)) {
      yield* rest.length > 0 ? this.#followAll(rest, reached, backwards) : [reached];
    }
  }

  /** `?`, `*` and `+`, breadth first: each walk reaches a node once. While under way, a walk is known by its index. */
  *#close(
    { type, path }: Extract<Path, { path: Path }>,
    walks: Rows,
    first: number,
    backwards: boolean,
  ): Generator<Rows> {
    const visited = new RowTable(WALK_WIDTH);
    const output = new Rows(WALK_WIDTH);
    const visit = (cells: Int32Array, at: number): void => {
      if (visited.add(cells, at, 1) === 1) appendWalk(output, walks.cells[cells[at] * WALK_WIDTH], cells[at + 1]);
    };
    const frontier = new Rows(WALK_WIDTH);
    for (let i = first; i < Math.min(first + CLOSURES_AT_ONCE, walks.length); i++) {
      const at = appendWalk(frontier, i, walks.cells[i * WALK_WIDTH + 1]);
      if (type !== 'oneOrMore') visit(frontier.cells, at);
    }
    const meter = this.#budget.meter('a property path');
    try {
      // Nothing leaves `visited`, so its slots are in the order of discovery and serve as the queue.
      for (let expanded = visited.end; frontier.length > 0; ) {
        for (const { cells, length } of this.follow(path, frontier, backwards)) {
          for (let i = 0; i < length; i++) visit(cells, i * WALK_WIDTH);
          meter(visited.bytes);
          yield* output.flush();
        }
        frontier.clear();
        while (type !== 'zeroOrOne' && expanded < visited.end && frontier.length < BATCH_ROWS) {
          frontier.appendCopy(visited.cells, expanded++ * WALK_WIDTH, 1);
        }
      }
      yield output;
    } finally {
      meter(0);
    }
  }
}
