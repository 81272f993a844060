import { MoraineError, type QuadBatch } from '@moraine/rdf';
import type { GraphOperation, GraphTarget } from '../algebra/algebra.ts';
import type { Control } from '../execution/control.ts';
import type { Dataset } from '../execution/environment.ts';
import { fetchDocument, isRemoteFailure } from '../execution/remote.ts';
import { Rows } from '../rows/rows.ts';
import { DEFAULT_GRAPH, MATCH_WIDTH, oneProbe, QUAD_WIDTH, shapeOfGraph } from '../source/quad-source.ts';
import type { Terms } from '../values/terms.ts';
import { applyAll } from './apply.ts';
import type { PendingChanges } from './pending-changes.ts';

/** A batch's quads on a dataset's ids, with those of the default graph moved to `graph`. */
export function quadsOfBatch({ terms: texts, ids }: QuadBatch, terms: Terms, graph: number): Rows {
  const idOf = texts.map((text) => (text ? terms.idOf(text) : graph));
  const quads = new Rows(QUAD_WIDTH);
  const mapped = ids.map((id) => idOf[id]);
  for (let at = 0; at < mapped.length; at += QUAD_WIDTH) quads.appendCopy(mapped, at, 1);
  return quads;
}

/** LOAD, CREATE, CLEAR, DROP, ADD, COPY and MOVE. Each fails, if it does, before it has changed anything. */
export class GraphOperations {
  readonly #changes: PendingChanges;
  readonly #terms: Terms;
  readonly #control: Control;

  constructor({ quads, terms }: Dataset<PendingChanges>, control: Control) {
    this.#changes = quads;
    this.#terms = terms;
    this.#control = control;
  }

  async run(operation: GraphOperation): Promise<void> {
    try {
      await this.#run(operation);
    } catch (error) {
      const isAboutGraph =
        error instanceof MoraineError && (error.code === 'NO_SUCH_GRAPH' || error.code === 'GRAPH_EXISTS');
      if (!operation.silent || !(isAboutGraph || isRemoteFailure(error))) throw error;
    }
  }

  async #run(operation: GraphOperation): Promise<void> {
    switch (operation.type) {
      case 'LOAD': {
        const batches = await fetchDocument(this.#control, operation.source.value);
        const graph = this.#create(operation.graph);
        return applyAll(
          this.#changes,
          'add',
          batches.map((batch) => quadsOfBatch(batch, this.#terms, graph)),
          this.#control,
        );
      }
      case 'CREATE':
        if (this.#changes.hasGraph(this.#idOf(operation.graph))) {
          throw new MoraineError('GRAPH_EXISTS', `the graph <${operation.graph.value}> exists already`);
        }
        return void this.#create(operation.graph);
      case 'CLEAR':
      case 'DROP':
        return this.#clear(operation.graph, operation.type === 'DROP');
      default:
        return this.#transfer(operation.type, operation.source, operation.graph);
    }
  }

  async #transfer(type: 'ADD' | 'COPY' | 'MOVE', source: GraphTarget, target: GraphTarget): Promise<void> {
    const from = this.#existing(source);
    const to = this.#create(target);
    if (from === to) return;
    if (type !== 'ADD') await this.#clear(target, false);
    await applyAll(this.#changes, 'add', await this.#quadsIn(from, to), this.#control);
    if (type === 'MOVE') await this.#clear(source, true);
  }

  async #clear(target: GraphTarget | 'NAMED' | 'ALL', drops: boolean): Promise<void> {
    const changes = this.#changes;
    if (typeof target !== 'string') {
      const graph = this.#existing(target);
      await applyAll(changes, 'delete', await this.#quadsIn(graph, graph), this.#control);
      if (drops) changes.graphs.set(graph, false);
      return;
    }
    if (target !== 'NAMED') changes.clearAll('default');
    if (target === 'DEFAULT') return;
    changes.clearAll('named');
    for (const graph of drops ? [...changes.namedGraphs()] : []) changes.graphs.set(graph, false);
  }

  /** A copy of one graph's triples, as quads of another. */
  async #quadsIn(graph: number, asGraph: number): Promise<Rows[]> {
    const batches: Rows[] = [];
    for await (const { cells, length } of this.#control.pace(
      this.#changes.match(shapeOfGraph(graph), oneProbe([0, 0, 0, graph])),
    )) {
      const quads = new Rows(QUAD_WIDTH);
      for (let i = 0; i < length; i++) {
        const at = quads.appendCopy(cells, i * MATCH_WIDTH, 1);
        quads.cells[at + 3] = asGraph;
      }
      this.#control.budget.spend(quads.bytes, 'the changes');
      batches.push(quads);
    }
    return batches;
  }

  #idOf(target: GraphTarget): number {
    return target === 'DEFAULT' ? DEFAULT_GRAPH : this.#terms.idOf(`<${target.value}>`);
  }

  #existing(target: GraphTarget): number {
    const graph = this.#idOf(target);
    if (target !== 'DEFAULT' && !this.#changes.hasGraph(graph))
      throw new MoraineError('NO_SUCH_GRAPH', `there is no graph <${target.value}>`);
    return graph;
  }

  #create(target: GraphTarget): number {
    const graph = this.#idOf(target);
    if (graph !== DEFAULT_GRAPH) this.#changes.graphs.set(graph, true);
    return graph;
  }
}
