import { Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import { findQuads, MATCH_WIDTH, QUAD_WIDTH, type QuadSource, Shape } from './quad-source.ts';

/** Turns one dictionary's ids into another's, by way of their texts. */
export function translator(from: Terms, to: Terms): (id: number) => number {
  const known = new Map([[0, 0]]);
  return (id) => {
    if (!known.has(id)) known.set(id, to.idOf(from.textOf(id)));
    return known.get(id) as number;
  };
}

/** A source that has ids of its own, seen through other `terms`. */
export function translated(source: QuadSource, own: Terms, terms: Terms): QuadSource {
  const [inward, outward] = [translator(terms, own), translator(own, terms)];
  const probeFor = (shape: number, cells: Int32Array, base: number): Int32Array =>
    Int32Array.from([0, 1, 2, 3], (position) => (shape & (1 << position) ? inward(cells[base + position]) : 0));
  return {
    *match(shape, probes) {
      const ownProbes = new Rows(QUAD_WIDTH);
      for (let i = 0; i < probes.length; i++) ownProbes.appendCopy(probeFor(shape, probes.cells, i * QUAD_WIDTH), 0, 1);
      const output = new Rows(MATCH_WIDTH);
      for (const matches of source.match(shape, ownProbes)) {
        own.prefetch?.(matches, [0, 1, 2, 3]);
        for (let i = 0; i < matches.length; i++) {
          const at = output.appendCopy(matches.cells, i * MATCH_WIDTH, 1);
          for (let cell = at; cell < at + QUAD_WIDTH; cell++) output.cells[cell] = outward(output.cells[cell]);
        }
        yield* output.flush();
      }
    },
    estimate: (shape, probe) => source.estimate(shape, probeFor(shape, probe, 0)),
    namedGraphs: () => [...source.namedGraphs()].map(outward),
    hasGraph: (graph) => source.hasGraph(inward(graph)),
  };
}

/** The quads of several sources with the same ids, each once. */
export function unionOf(sources: readonly QuadSource[]): QuadSource {
  if (sources.length === 1) return sources[0];
  return {
    *match(shape, probes) {
      const output = new Rows(MATCH_WIDTH);
      for (const [which, source] of sources.entries()) {
        for (const matches of source.match(shape, probes)) {
          const earlier = sources.slice(0, which).map((other) => findQuads(other, matches));
          for (let i = 0; i < matches.length; i++) {
            if (!earlier.some((found) => found[i])) output.appendCopy(matches.cells, i * MATCH_WIDTH, 1);
          }
          yield* output.flush();
        }
      }
    },
    estimate: (shape, probe) => sources.reduce((sum, source) => sum + source.estimate(shape, probe), 0),
    namedGraphs: () => new Set(sources.flatMap((source) => [...source.namedGraphs()])),
    hasGraph: (graph) => sources.some((source) => source.hasGraph(graph)),
  };
}

/** Adds graphs that are found by their name and that `GRAPH ?g` does not range over, as windows are. */
export function withHiddenGraphs(base: QuadSource, hidden: QuadSource, names: readonly number[]): QuadSource {
  return {
    *match(shape, probes) {
      const isHidden = (i: number): boolean =>
        (shape & Shape.GRAPH) !== 0 && names.includes(probes.cells[i * QUAD_WIDTH + 3]);
      const output = new Rows(MATCH_WIDTH);
      const indexes = Array.from({ length: probes.length }, (_, i) => i);
      if (indexes.some(isHidden)) yield* hidden.match(shape, probes);
      for (const { cells, length } of indexes.every(isHidden) ? [] : base.match(shape, probes)) {
        for (let at = 0; at < length * MATCH_WIDTH; at += MATCH_WIDTH)
          if (!isHidden(cells[at + 4])) output.appendCopy(cells, at, 1);
        yield* output.flush();
      }
    },
    estimate: (shape, probe) =>
      (shape & Shape.GRAPH && names.includes(probe[3]) ? hidden : base).estimate(shape, probe),
    namedGraphs: () => base.namedGraphs(),
    hasGraph: (graph) => names.includes(graph) || base.hasGraph(graph),
  };
}
