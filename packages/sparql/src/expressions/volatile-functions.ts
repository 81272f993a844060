import { randomUUID } from 'node:crypto';
import { parseDateTime } from '../values/date-time.ts';
import { numeric } from '../values/numeric.ts';
import { iri, string, type Value } from '../values/value.ts';
import { define, type FunctionDefinition, plainString } from './definition.ts';

/** The functions that depend on more than their arguments, for one evaluation of a query. */
export class VolatileFunctions {
  readonly #time: number;
  readonly #blankNodesOfSolution = new Map<string, Value>();
  #blankPrefix: string | undefined;
  #blankNodes = 0;

  constructor(time: number) {
    this.#time = time;
  }

  named(name: string): FunctionDefinition | undefined {
    switch (name) {
      case 'NOW': {
        const now = parseDateTime('dateTime', new Date(this.#time).toISOString());
        return define([], () => now);
      }
      case 'RAND':
        return define([], () => numeric('double', Math.random()));
      case 'UUID':
        return define([], () => iri(`urn:uuid:${randomUUID()}`));
      case 'STRUUID':
        return define([], () => string(randomUUID()));
      case 'BNODE':
        return define([plainString], (label) => (label ? this.#labelled(label.lexical) : this.newBlankNode()), 1);
      default:
        return undefined;
    }
  }

  /** From here on, BNODE gives new nodes for labels that it has seen. */
  beginSolution(): void {
    if (this.#blankNodesOfSolution.size > 0) this.#blankNodesOfSolution.clear();
  }

  /** Unlike any other, also of other processes: it may come to be stored. */
  newBlankNode(): Value {
    this.#blankPrefix ??= `b${randomUUID().replaceAll('-', '').slice(-16)}`;
    return { kind: 'blank', lexical: `${this.#blankPrefix}_${this.#blankNodes++}` };
  }

  #labelled(label: string): Value {
    const node = this.#blankNodesOfSolution.get(label) ?? this.newBlankNode();
    this.#blankNodesOfSolution.set(label, node);
    return node;
  }
}
