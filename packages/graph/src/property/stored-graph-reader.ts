import { MoraineError } from '@moraine/rdf';
import { Extensions, type QueryOptions, Statistics } from '@moraine/sparql';
import type { QueryItem, QueryResult, QueryResults } from '../rdf/query-results.ts';
import { RdfReader, type View } from '../rdf/rdf-reader.ts';
import { GraphReader } from './graph-reader.ts';
import type { OpenSource } from './graph-source.ts';
import type { GraphSchema } from './model/schema.ts';
import { Tally } from './storage/layout.ts';
import type { StoredSource } from './storage/stored-source.ts';
import { openRdfView } from './view/view-quads.ts';

export interface GraphStats {
  readonly vertices: number;
  readonly edges: number;
  /** How many vertices have each label. */
  readonly labels: Map<string, number>;
  /** How many edges have each type. */
  readonly types: Map<string, number>;
  /** How many vertices, and how many edges, have each property. */
  readonly vertexProperties: Map<string, number>;
  readonly edgeProperties: Map<string, number>;
}

/** The reads that a graph, a snapshot and a transaction all have. Each sees the data as it was when it began. */
export abstract class StoredGraphReader extends GraphReader {
  readonly #rdf = new ViewReader(() => this.read());

  /** @internal */
  protected abstract override read(): OpenSource<StoredSource>;

  /** Runs a SPARQL query over the graph's RDF view, and collects its results. */
  query<Result extends QueryResult = QueryResult>(sparql: string, options?: QueryOptions): Promise<Result> {
    return this.#rdf.query(sparql, options);
  }

  /** Like `query`, but the results come as they are found. */
  queryStream<Item extends QueryItem = QueryItem>(sparql: string, options?: QueryOptions): QueryResults<Item> {
    return this.#rdf.queryStream(sparql, options);
  }

  /** The plan that the query would run by, one step to a line. */
  explain(sparql: string, options?: QueryOptions): Promise<string> {
    return this.#rdf.explain(sparql, options);
  }

  /** Exact counts, which are kept with the data and cost no scan. */
  async stats(): Promise<GraphStats> {
    return this.#withSource((source) => ({
      vertices: source.tally(Tally.all('vertex')),
      edges: source.tally(Tally.all('edge')),
      labels: source.tallies(Tally.label('vertex', '')),
      types: source.tallies(Tally.label('edge', '')),
      vertexProperties: source.tallies(Tally.property('vertex', '')),
      edgeProperties: source.tallies(Tally.property('edge', '')),
    }));
  }

  async schema(): Promise<GraphSchema> {
    return this.#withSource(({ header }) => ({
      indexes: header.indexes.map(({ number: _, ...definition }) => definition),
      types: header.types.map((declaration) => ({ ...declaration })),
    }));
  }

  #withSource<Result>(use: (source: StoredSource) => Result): Result {
    const { source, close } = this.read();
    try {
      return use(source);
    } finally {
      close();
    }
  }
}

class ViewReader extends RdfReader {
  readonly #read: () => OpenSource<StoredSource>;

  constructor(read: () => OpenSource<StoredSource>) {
    super();
    this.#read = read;
  }

  get size(): number {
    throw new MoraineError('NOT_SUPPORTED', 'the RDF view keeps no count of its triples');
  }

  protected view(): View {
    // Statistics go by term ids, which are each view's own.
    return { ...openRdfView(this.#read()), statistics: new Statistics(), extensions: new Extensions() };
  }
}
