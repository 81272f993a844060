import { MoraineError } from '../../errors.ts';
import { MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';
import type { Parser, Reading } from '../reading.ts';
import { Context } from './context.ts';
import { type Json, JsonObject, JsonTree, type OpenValue } from './json-tree.ts';
import { QuadMaker } from './to-quads.ts';

const FREE_DEFINITIONS = 500_000;
const BYTES_PER_DEFINITION = 4;

/** Where the nodes of an array go. */
interface Target {
  readonly context: Context;
  readonly graph: string;
}

/** An object whose @graph is read before the object ends. No key may follow, for it could change the meaning. */
interface StreamedGraph extends Target {
  readonly keyCount: number;
}

/**
 * JSON-LD 1.1. Any key may change what the keys before it mean, so an object is held until it ends. One that
 * outgrows the limit is read node by node, if all that is left of it is its @graph.
 */
export class JsonLdParser implements Parser {
  readonly #reading: Reading;
  readonly #tree = new JsonTree();
  readonly #quads: QuadMaker;
  readonly #document: Target;
  readonly #streamed = new Map<JsonObject, StreamedGraph>();
  #heldBytes = 0;

  constructor(reading: Reading, baseIRI: string | undefined) {
    this.#reading = reading;
    this.#quads = new QuadMaker(reading);
    this.#document = {
      context: new Context({ base: baseIRI, expandedLength: 0, definitionsLeft: FREE_DEFINITIONS }),
      graph: '',
    };
  }

  push(chunk: Buffer): void {
    this.#heldBytes += chunk.length;
    this.#document.context.document.definitionsLeft += chunk.length / BYTES_PER_DEFINITION;
    this.#parse(() => this.#tree.push(chunk.toString()));
    if (this.#heldBytes <= MAX_RECORD_BYTES + chunk.length) return;
    throw this.#tooLong(this.#tree.line);
  }

  end(): void {
    this.#parse(() => this.#tree.end());
    if (this.#quads.hasQuads || !this.#quads.hasUnmapped) return;
    throw this.#reading.error('MALFORMED_INPUT', 'this JSON holds no RDF: no @context gives its keys an IRI');
  }

  #parse(step: () => void): void {
    try {
      this.#placingFaults(this.#tree, step);
    } finally {
      // What ended before a fault is good, or has the earlier fault.
      this.#placingFaults(this.#quads, () => this.#takeFinished());
    }
  }

  #placingFaults(place: { readonly line: number }, step: () => void): void {
    try {
      step();
    } catch (fault) {
      if (!(fault instanceof MoraineError) || fault.place.line) throw fault;
      throw this.#reading.error(fault.code, fault.reason, place.line);
    }
  }

  #takeFinished(): void {
    let target: Target | undefined = this.#document;
    for (const [depth, open] of this.#tree.open.entries()) {
      if (open.value instanceof JsonObject) {
        target = this.#streamedGraph(open, target, depth === 1);
        if (!target) return;
      } else {
        for (const node of open.value.splice(0)) this.#addNode(node, target, depth === 0);
      }
    }
  }

  #addNode(node: Json, target: Target, isDocument: boolean): void {
    this.#heldBytes = 0;
    target.context.document.expandedLength = 0;
    const streamed = node instanceof JsonObject && this.#streamed.get(node);
    if (Array.isArray(node)) {
      for (const item of node) this.#addNode(item, target, false);
    } else if (streamed) {
      if (node.size > streamed.keyCount + 1) throw this.#tooLong(node.line);
      this.#streamed.delete(node);
      this.#addNode([...node.values()][streamed.keyCount], streamed, false);
    } else {
      this.#quads.addNodes(node, target.context, target.graph, isDocument);
    }
  }

  #streamedGraph({ value, key }: OpenValue, outer: Target, isDocument: boolean): Target | undefined {
    const object = value as JsonObject;
    const known = this.#streamed.get(object);
    if (known) return object.size === known.keyCount ? known : undefined;
    if (this.#heldBytes <= MAX_RECORD_BYTES || object.has(key)) return undefined;
    const head = this.#quads.expand(object, outer.context);
    const graph = this.#quads.idOf(head) ?? (isDocument && head.hasOnly([]) ? '' : undefined);
    if (graph === undefined || head.context.expand(key, 'key') !== '@graph') return undefined;
    this.#quads.addNodes(object, outer.context, outer.graph);
    const streamed = { context: head.context, graph, keyCount: object.size };
    this.#streamed.set(object, streamed);
    return streamed;
  }

  #tooLong(line: number): MoraineError {
    const reason = `an object over ${RECORD_LIMIT} is read only if its bulk is in @graph, and that is its last key`;
    return this.#reading.error('LIMIT_EXCEEDED', reason, line);
  }
}
