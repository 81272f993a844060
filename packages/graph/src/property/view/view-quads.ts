import {
  BATCH_ROWS,
  DEFAULT_GRAPH,
  MATCH_WIDTH,
  oneProbe,
  QUAD_WIDTH,
  type QuadSource,
  Rows,
  Shape,
} from '@moraine/sparql';
import { QueryTerms } from '../../rdf/storage/query-terms.ts';
import { inChunks, type OpenSource } from '../graph-source.ts';
import type { StoredSource } from '../storage/stored-source.ts';
import { type AccessPath, AccessPaths, type Pattern } from './access-paths.ts';
import { nameIn } from './terms.ts';
import { ownTriples, type Triple } from './triples.ts';

/** A stored graph at one moment, as a default graph. Terms get their ids as they are met, and keep them until it is dropped. */
export interface RdfView {
  readonly quads: QuadSource;
  readonly terms: QueryTerms;
  close(): void;
}

export function openRdfView({ source, close }: OpenSource<StoredSource>): RdfView {
  const terms = new QueryTerms(undefined);
  return { quads: new ViewQuads(source, terms), terms, close };
}

const NAMED = Shape.GRAPH | Shape.ANY_NAMED;
const PROBES_PER_CHUNK = 128;

/** Triples that may fit, and for each the probes that it may fit. */
type Candidates = readonly [triples: readonly Triple[], probesOf: (triple: Triple) => readonly number[] | undefined];

class ViewQuads implements QuadSource {
  readonly #source: StoredSource;
  readonly #terms: QueryTerms;
  readonly #paths: AccessPaths;

  constructor(source: StoredSource, terms: QueryTerms) {
    this.#source = source;
    this.#terms = terms;
    this.#paths = new AccessPaths(source);
  }

  *match(shape: number, probes: Rows): Generator<Rows> {
    if (shape & NAMED) return;
    const patterns = this.#patternsOf(shape, probes);
    const output = new Rows(MATCH_WIDTH);
    let work = 0;
    for (const [triples, probesOf] of this.#candidates(patterns)) {
      for (const triple of triples) {
        for (const probe of probesOf(triple) ?? []) {
          if (!fits(triple, patterns[probe])) continue;
          const at = output.append(1);
          for (let i = 0; i < 3; i++)
            output.cells[at + i] =
              shape & (1 << i) ? probes.cells[probe * QUAD_WIDTH + i] : this.#terms.idOf(triple[i]);
          output.cells[at + 3] = DEFAULT_GRAPH;
          output.cells[at + 4] = probe;
          if (output.length >= BATCH_ROWS) yield* output.flush();
        }
      }
      // An empty chunk may have cost a scan of many elements.
      work += Math.max(triples.length, BATCH_ROWS / PROBES_PER_CHUNK);
      if (work < BATCH_ROWS) continue;
      work = 0;
      yield* output.flush();
    }
    yield output;
  }

  estimate(shape: number, probe: Int32Array): number {
    if (shape & NAMED) return 0;
    const [pattern] = this.#patternsOf(shape, oneProbe(probe));
    let size = 0;
    for (const [triples] of this.#records([pattern])) size += triples.filter((triple) => fits(triple, pattern)).length;
    for (const path of this.#paths.of(pattern)) size += path.size();
    return size;
  }

  namedGraphs(): number[] {
    return [];
  }

  hasGraph(): boolean {
    return false;
  }

  #patternsOf(shape: number, { cells, length }: Rows): Pattern[] {
    // An unbound cell stands for a term that no triple has.
    const textAt = (probe: number, i: number): string =>
      shape & (1 << i) ? this.#terms.textOf(cells[probe * QUAD_WIDTH + i]) || '?' : '';
    return Array.from({ length }, (_, probe) => [textAt(probe, 0), textAt(probe, 1), textAt(probe, 2)]);
  }

  *#candidates(patterns: readonly Pattern[]): Generator<Candidates> {
    yield* this.#records(patterns);
    const scans = new Map<string, { path: AccessPath; probesByObject: Map<string, number[]> }>();
    for (const [probe, pattern] of patterns.entries()) {
      for (const path of this.#paths.of(pattern)) {
        if (path.sharedAs) {
          const scan = scans.get(path.sharedAs) ?? { path, probesByObject: new Map() };
          scans.set(path.sharedAs, scan);
          addTo(scan.probesByObject, pattern[2], probe);
          continue;
        }
        const only = [probe];
        for (const triples of path.chunks()) yield [triples, () => only];
      }
      yield [[], () => undefined];
    }
    // A join on a property without an index costs one scan for all the probes.
    for (const { path, probesByObject } of scans.values()) {
      for (const triples of path.chunks())
        yield [triples, (triple) => probesByObject.get('') ?? probesByObject.get(triple[2])];
    }
  }

  /** What the subjects' own records hold, in one lookup for each chunk of them. */
  *#records(patterns: readonly Pattern[]): Generator<Candidates> {
    for (const kind of ['vertex', 'edge'] as const) {
      const probesById = new Map<string, number[]>();
      for (const [probe, [subject, predicate]] of patterns.entries()) {
        const id = nameIn(kind, subject);
        if (id && this.#paths.recordMayFit(kind, predicate)) addTo(probesById, id, probe);
      }
      for (const ids of inChunks(probesById.keys())) {
        for (const element of this.#source.get(kind, ids))
          if (element) yield [ownTriples(element), () => probesById.get(element.id)];
      }
    }
  }
}

function fits(triple: Triple, pattern: Pattern): boolean {
  return pattern.every((term, i) => term === '' || term === triple[i]);
}

function addTo(lists: Map<string, number[]>, key: string, probe: number): void {
  if (!lists.get(key)?.push(probe)) lists.set(key, [probe]);
}
