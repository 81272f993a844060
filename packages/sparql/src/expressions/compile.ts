import { toNTriples } from '@moraine/rdf';
import type { Call, Expression, Pattern } from '../algebra/algebra.ts';
import { noteWork } from '../execution/step-limit.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import { valuesEqual } from '../values/compare.ts';
import type { Terms } from '../values/terms.ts';
import { boolean, FALSE, TRUE, textOfValue, truthOf, type Value, valueFromText } from '../values/value.ts';
import type { FunctionDefinition } from './definition.ts';

/** A function of the row that begins at `cells[base]`. */
export type RowFunction<Result> = (cells: Int32Array, base: number) => Result;
export type Evaluator = RowFunction<Value | undefined>;

export interface ExpressionContext {
  readonly source: QuerySource;
  readonly terms: Terms;
  /** Throws, or gives a function that throws, for a name that it does not know. */
  functionNamed(name: string): FunctionDefinition;
  compileExists(pattern: Pattern, columns: readonly string[]): RowFunction<boolean>;
}

const WORK_PER_VALUE = 32;

function workFor(value: Value | undefined): number {
  return value?.kind === 'string' ? WORK_PER_VALUE + value.lexical.length : WORK_PER_VALUE;
}

/** Turns expressions into closures over rows with the given columns. */
export class ExpressionCompiler {
  readonly #context: ExpressionContext;
  readonly #columns: readonly string[];

  constructor(context: ExpressionContext, columns: readonly string[]) {
    this.#context = context;
    this.#columns = columns;
  }

  /** As FILTER takes it: an error is false. */
  toTest(expression: Expression): RowFunction<boolean> {
    const evaluate = this.toValue(expression);
    return (cells, base) => truthOf(evaluate(cells, base)) === true;
  }

  /** As BIND takes it: an error is unbound. */
  toId(expression: Expression): RowFunction<number> {
    if (expression.type === 'variable') {
      const column = this.#columns.indexOf(expression.name);
      return column < 0 ? () => 0 : (cells, base) => cells[base + column];
    }
    const { terms } = this.#context;
    const evaluate = this.toValue(expression);
    return (cells, base) => {
      const value = evaluate(cells, base);
      return value ? terms.idOf(textOfValue(value)) : 0;
    };
  }

  toValue(expression: Expression): Evaluator {
    switch (expression.type) {
      case 'variable': {
        const { terms } = this.#context;
        const column = this.#columns.indexOf(expression.name);
        return column < 0 ? () => undefined : (cells, base) => terms.valueOf(cells[base + column]);
      }
      case 'constant': {
        const value = valueFromText(toNTriples(expression.term));
        return () => value;
      }
      case 'exists': {
        const exists = this.#context.compileExists(expression.pattern, this.#columns);
        return (cells, base) => boolean(exists(cells, base));
      }
      case 'call':
        return this.#call(expression);
    }
  }

  #call(call: Call): Evaluator {
    if (call.name === 'BOUND') {
      const id = this.toId(call.args[0]);
      return (cells, base) => boolean(id(cells, base) !== 0);
    }
    const args = call.args.map((argument) => this.toValue(argument));
    const lazy = LAZY_FORMS[call.name]?.(args);
    if (!lazy) return this.#strictCall(call.name, args);
    return (cells, base) => {
      noteWork(WORK_PER_VALUE * args.length);
      return lazy(cells, base);
    };
  }

  #strictCall(name: string, args: Evaluator[]): Evaluator {
    const { source } = this.#context;
    const { apply, arity } = this.#context.functionNamed(name);
    if (args.length < arity[0] || args.length > arity[1]) {
      const expected = arity[0] === arity[1] ? arity[0] : arity.join(' to ');
      throw source.errorNear(
        [name],
        `${name} takes ${expected} argument${expected === 1 ? '' : 's'}, not ${args.length}`,
      );
    }
    if (args.length === 2) {
      const [first, second] = args;
      return (cells, base) => {
        const a = first(cells, base);
        const b = a && second(cells, base);
        if (!a || !b) return undefined;
        noteWork(workFor(a) + workFor(b));
        return apply(a, b);
      };
    }
    return (cells, base) => {
      const values = args.map((argument) => argument(cells, base));
      for (const value of values) noteWork(workFor(value));
      return values.includes(undefined) ? undefined : apply(...(values as Value[]));
    };
  }
}

/** `||` when `decisive` is true, `&&` when it is false: one decisive operand outweighs errors in the others. */
function connective(decisive: boolean): (args: Evaluator[]) => Evaluator {
  return (args) => (cells, base) => {
    let failed = false;
    for (const argument of args) {
      const truth = truthOf(argument(cells, base));
      if (truth === decisive) return boolean(decisive);
      failed ||= truth === undefined;
    }
    return failed ? undefined : boolean(!decisive);
  };
}

/** The forms that can give a result although an argument is an error. */
const LAZY_FORMS: Record<string, ((args: Evaluator[]) => Evaluator) | undefined> = {
  '||': connective(true),
  '&&': connective(false),
  IF:
    ([condition, then, otherwise]) =>
    (cells, base) => {
      const truth = truthOf(condition(cells, base));
      return truth === undefined ? undefined : (truth ? then : otherwise)(cells, base);
    },
  COALESCE: (args) => (cells, base) => {
    for (const argument of args) {
      const value = argument(cells, base);
      if (value) return value;
    }
    return undefined;
  },
  IN:
    ([needle, ...candidates]) =>
    (cells, base) => {
      const value = needle(cells, base);
      let failed = false;
      for (const candidate of candidates) {
        const other = candidate(cells, base);
        const equal = value && other && valuesEqual(value, other);
        if (equal) return TRUE;
        failed ||= equal === undefined;
      }
      return failed ? undefined : FALSE;
    },
};
