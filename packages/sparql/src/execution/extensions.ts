import { factory, MoraineError, type Term, toNTriples } from '@moraine/rdf';
import { isAbsoluteIri, termFromText, XSD } from '@moraine/rdf/internal';
import type { Accumulator } from '../aggregates/accumulator.ts';
import type { FunctionDefinition } from '../expressions/definition.ts';
import { integer, numeric } from '../values/numeric.ts';
import { boolean, textOfValue, type Value, valueFromText } from '../values/value.ts';

/** `undefined` is SPARQL's error: a filter drops the row, and BIND leaves its variable unbound. */
export type CustomResult = Term | string | number | bigint | boolean | undefined;

/** It must give the same result for the same arguments. A throw fails the query. */
export type CustomFunction = (...args: Term[]) => CustomResult;

/** Called once for each group. */
export type CustomAggregate = () => { add(term: Term): void; result(): CustomResult };

/** The functions and aggregates that a user has registered, under their IRIs in angle brackets. */
export class Extensions {
  readonly functions = new Map<string, FunctionDefinition>();
  readonly aggregates = new Map<string, () => Accumulator>();

  get aggregateNames(): Set<string> {
    return new Set(this.aggregates.keys());
  }

  addFunction(iri: string, body: CustomFunction): void {
    const name = checkedName(iri, body);
    const apply = (...args: Value[]): Value | undefined => guarded(name, () => toValue(body(...args.map(toTerm))));
    this.functions.set(name, { arity: [0, Number.POSITIVE_INFINITY], apply });
  }

  addAggregate(iri: string, create: CustomAggregate): void {
    const name = checkedName(iri, create);
    this.aggregates.set(name, () => {
      const state = guarded(name, create);
      return {
        update(value, weight) {
          for (let copy = 0; copy < weight; copy++) guarded(name, () => state.add(toTerm(value)));
        },
        result: () => guarded(name, () => toValue(state.result())),
      };
    });
  }
}

function checkedName(iri: string, body: unknown): string {
  if (typeof iri !== 'string' || !isAbsoluteIri(iri) || typeof body !== 'function') {
    throw new MoraineError('INVALID_ARGUMENT', 'expected an absolute IRI and a function');
  }
  return `<${iri}>`;
}

function guarded<Result>(name: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw new MoraineError('FUNCTION_FAILED', `${name} failed: ${(cause as Error)?.message ?? cause}`, {}, { cause });
  }
}

function toTerm(value: Value): Term {
  return termFromText(textOfValue(value));
}

function toValue(result: CustomResult): Value | undefined {
  switch (typeof result) {
    case 'undefined':
    case 'boolean':
      return boolean(result);
    case 'number':
      return Number.isSafeInteger(result) ? integer(result + 0) : numeric('double', result);
    case 'bigint':
      return toValue(factory.literal(String(result), factory.namedNode(`${XSD}integer`)));
    case 'string':
      return toValue(factory.literal(result));
    default:
      return valueFromText(toNTriples(result));
  }
}
