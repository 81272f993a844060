import { Readable } from 'node:stream';
import { factory, MoraineError } from '@moraine/rdf';
import { checkOptionNames, rdfFormat, writeRdf } from '@moraine/rdf/internal';
import {
  Control,
  type Dataset,
  DEFAULT_GRAPH,
  decodeRows,
  findQuads,
  oneProbe,
  PreparedQuery,
  type QueryOptions,
  quadsOfBatch,
  Shape,
  type TextRow,
  toQuadBatches,
} from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';
import { type GraphName, graphText, matchFilter, packQuads, type QuadFilter } from './arguments.ts';
import { type QueryItem, type QueryResult, QueryResults, quadOfTexts } from './query-results.ts';
import type { QueryTerms } from './storage/query-terms.ts';

export interface DumpOptions {
  /** A media type, a name such as `turtle`, or an extension. The default is N-Quads. */
  format?: string;
  /** Writes only this graph, as triples. */
  graph?: GraphName;
  signal?: AbortSignal;
}

/** A Node.js stream of quads, and so both an RDF/JS stream and an async iterable. */
export type QuadStream = RDF.Stream & AsyncIterable<RDF.Quad> & { toArray(): Promise<RDF.Quad[]>; destroy(): void };

/** One read's hold on the data. */
export interface View extends Dataset {
  readonly terms: QueryTerms;
  close(): void;
}

/** The reads that a store, a snapshot and a transaction all have. Each sees the data as it was when it was called. */
export abstract class RdfReader implements RDF.Source {
  /** The number of quads, in all graphs. */
  abstract get size(): number;

  /** @internal */
  protected abstract view(): View;

  async has(quad: RDF.Quad): Promise<boolean> {
    const batch = packQuads([quad]);
    const view = this.view();
    try {
      return findQuads(view.quads, quadsOfBatch(batch, view.terms, DEFAULT_GRAPH))[0] === 1;
    } finally {
      view.close();
    }
  }

  /** The quads with these terms. Without a graph, those of all graphs. */
  match(...filter: QuadFilter): QuadStream {
    const batches = this.#read((view) => textsOfMatches(view, filter, [0, 1, 2, 3], new Control()));
    return Readable.from(
      (async function* () {
        for await (const rows of batches) for (const row of rows) yield quadOfTexts(row);
      })(),
    );
  }

  /** The number of quads that `match` would give. */
  async countQuads(...filter: QuadFilter): Promise<number> {
    let count = 0;
    for await (const { length } of this.#read(({ quads, terms }) =>
      new Control().pace(matchFilter(quads, terms, filter)),
    ))
      count += length;
    return count;
  }

  /** Runs a SPARQL query and collects its results. */
  async query<Result extends QueryResult = QueryResult>(sparql: string, options?: QueryOptions): Promise<Result> {
    const control = new Control(options);
    return (await this.#start(sparql, control).collect(control.budget)) as Result;
  }

  /** Like `query`, but the results come as they are found. A mistake in the query throws at once. */
  queryStream<Item extends QueryItem = QueryItem>(sparql: string, options?: QueryOptions): QueryResults<Item> {
    return this.#start(sparql, new Control(options));
  }

  /** The plan that the query would run by, one step to a line. */
  async explain(sparql: string, options?: QueryOptions): Promise<string> {
    const control = new Control(options);
    const view = this.view();
    try {
      return await new PreparedQuery(sparql, view.extensions, control).explain(view);
    } finally {
      view.close();
    }
  }

  /** All quads as one document. */
  async dump(options?: DumpOptions): Promise<string> {
    let text = '';
    for await (const piece of this.dumpStream(options)) text += piece;
    return text;
  }

  /** Like `dump`, in pieces, for a store of any size. */
  dumpStream(options: DumpOptions = {}): AsyncIterable<string> {
    checkOptionNames(options, ['format', 'graph', 'signal']);
    const { format = 'nquads', graph, signal } = options;
    const { holdsGraphs } = rdfFormat(format);
    const control = new Control({ signal });
    const only =
      graph === undefined
        ? undefined
        : graphText(graph)
          ? typeof graph === 'string'
            ? factory.namedNode(graph)
            : graph
          : factory.defaultGraph();
    const batches = this.#read((view) => {
      if (!only && !holdsGraphs && hasNamedQuads(view)) {
        throw new MoraineError(
          'INVALID_ARGUMENT',
          `${format} cannot hold the store's named graphs; choose one graph, or N-Quads, TriG or JSON-LD`,
        );
      }
      return textsOfMatches(view, [null, null, null, only], only ? [0, 1, 2] : [0, 1, 2, 3], control);
    });
    return writeRdf(toQuadBatches(batches), format);
  }

  #start<Item extends QueryItem>(sparql: string, control: Control): QueryResults<Item> {
    let query: PreparedQuery | undefined;
    const batches = this.#read((view) => {
      query = new PreparedQuery(sparql, view.extensions, control);
      view.terms.budget = control.budget;
      return query.rows(view);
    });
    return new QueryResults(query as PreparedQuery, batches);
  }

  /** Takes a view now, and closes it when its one reading ends. */
  #read<Item>(begin: (view: View) => AsyncIterable<Item>): AsyncIterable<Item> {
    const view = this.view();
    let items: AsyncIterable<Item> | undefined;
    try {
      items = begin(view);
    } finally {
      if (!items) view.close();
    }
    return {
      async *[Symbol.asyncIterator]() {
        const unread = items;
        if (!unread) throw new MoraineError('INVALID_ARGUMENT', 'these results can be read only once');
        items = undefined;
        try {
          yield* unread;
        } finally {
          view.close();
        }
      },
    };
  }
}

async function* textsOfMatches(
  { quads, terms }: View,
  filter: QuadFilter,
  columns: readonly number[],
  control: Control,
): AsyncGenerator<TextRow[]> {
  for await (const rows of control.pace(matchFilter(quads, terms, filter))) yield decodeRows(rows, columns, terms);
}

function hasNamedQuads({ quads }: View): boolean {
  for (const { length } of quads.match(Shape.ANY_NAMED, oneProbe([0, 0, 0, 0]))) if (length > 0) return true;
  return false;
}
