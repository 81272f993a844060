import { checkStep, inStep } from '../execution/step-limit.ts';
import type { Rows } from '../rows/rows.ts';
import type { DatasetChanges, Operator } from './operator.ts';

export type Method = 'incremental' | 're-evaluated';

const BYTES_PER_ROW = 32;

/** An operator that any number of others, of any query, may have as input: it takes each step once. */
export class Node implements Operator {
  readonly id: number;
  readonly description: string;
  readonly method: Method;
  readonly columns: readonly string[];
  readonly inputs: readonly Node[];
  /** More than one plan has it. */
  isShared = false;
  readonly #operator: Operator;
  /** In its multiset, with every copy. */
  #rows = 0;
  #dataset: DatasetChanges | undefined;
  #output: Rows | undefined;
  #error: unknown;
  readonly #markedIn = new WeakSet<Uint8Array>();

  constructor(id: number, description: string, method: Method, operator: Operator) {
    this.id = id;
    this.description = description;
    this.method = method;
    this.columns = operator.columns;
    this.inputs = operator.inputs as Node[];
    this.#operator = operator;
  }

  step(dataset: DatasetChanges): Rows {
    if (dataset !== this.#dataset && !this.#error) {
      checkStep();
      this.#dataset = dataset;
      try {
        // The time that one query has used up must not fail an operator that others need.
        this.#output = this.isShared ? inStep(() => this.#operator.step(dataset)) : this.#operator.step(dataset);
        this.#rows += this.#output.totalWeight();
      } catch (error) {
        this.#error = error;
      }
    }
    if (this.#error) throw this.#error;
    return this.#output as Rows;
  }

  /** About what it would take to hold its rows, as the operator above it may. */
  get bytes(): number {
    return this.#rows * (BYTES_PER_ROW + 4 * this.columns.length) + (this.#operator.termBytes ?? 0);
  }

  /** Adds this node and all below it. */
  collect(nodes: Set<Node>): Set<Node> {
    if (!nodes.has(this)) for (const input of this.inputs) input.collect(nodes);
    return nodes.add(this);
  }

  /** Marks this node's ids and those of all below it. */
  markTerms(inUse: Uint8Array): void {
    if (this.#markedIn.has(inUse)) return;
    this.#markedIn.add(inUse);
    this.#operator.markTerms?.(inUse);
    for (const input of this.inputs) input.markTerms(inUse);
  }

  /** A line for each operator, above its inputs. Those that only pass rows on have no description, and no line. */
  explain(indent = '', shown = new Set<Node>()): string {
    if (this.description && shown.has(this)) return `${indent}${this.description}  (as above)\n`;
    shown.add(this);
    const own = this.description && `${indent}${this.description}  (${this.method})\n`;
    return own + this.inputs.map((input) => input.explain(own ? `${indent}  ` : indent, shown)).join('');
  }
}

/** The operators of queries that begin at the same step. Where they would do the same work, they get the same node. */
export class Circuit {
  readonly #nodes = new Map<string, Node>();

  /** `identity` must hold all that the operator's output depends on, apart from its inputs. */
  node(
    description: string,
    inputs: readonly Node[],
    identity: unknown,
    create: () => Operator,
    method: Method = 'incremental',
  ): Node {
    const key = JSON.stringify([description, inputs.map(({ id }) => id), identity]);
    const node = this.#nodes.get(key) ?? new Node(this.#nodes.size, description, method, create());
    node.isShared = this.#nodes.has(key);
    this.#nodes.set(key, node);
    return node;
  }
}
