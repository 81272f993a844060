import { MoraineError } from '@moraine/rdf';
import type { Edge, Element, Vertex } from '../model/elements.ts';
import { checkName, invalid } from '../model/validation.ts';
import type { PropertyValue } from '../model/values.ts';
import * as collective from './collective.ts';
import * as filters from './filters.ts';
import * as moves from './moves.ts';
import { Predicate, toPredicate } from './predicates.ts';
import { type Loop, type RepeatStep, repeat } from './repeat.ts';
import { TraversalResults } from './results.ts';
import type { Step } from './step.ts';

const MAX_STEPS = 256;

/** A traversal inside a step, which Gremlin writes with `__`: here `(t) => t.out('KNOWS')`. */
export type Nested<From, To = unknown> = (start: Traversal<From>) => TraversalResults<To>;
type Test = PropertyValue | Predicate;
type Order = 'asc' | 'desc';
/** What the steps that need elements of some kind are called on. */
type At<Item> = TraversalResults<Item>;

/** Steps with Gremlin's names and meanings. Each gives a new traversal, and leaves this one as it is. */
export class Traversal<Item> extends TraversalResults<Item> {
  out(this: At<Vertex>, ...types: string[]): Traversal<Vertex> {
    return append(this, moves.hop('out', ['out'], 'vertex', types));
  }
  in(this: At<Vertex>, ...types: string[]): Traversal<Vertex> {
    return append(this, moves.hop('in', ['in'], 'vertex', types));
  }
  /** A loop is followed twice, once each way. */
  both(this: At<Vertex>, ...types: string[]): Traversal<Vertex> {
    return append(this, moves.hop('both', ['out', 'in'], 'vertex', types));
  }
  outE(this: At<Vertex>, ...types: string[]): Traversal<Edge> {
    return append(this, moves.hop('outE', ['out'], 'edge', types));
  }
  inE(this: At<Vertex>, ...types: string[]): Traversal<Edge> {
    return append(this, moves.hop('inE', ['in'], 'edge', types));
  }
  bothE(this: At<Vertex>, ...types: string[]): Traversal<Edge> {
    return append(this, moves.hop('bothE', ['out', 'in'], 'edge', types));
  }
  outV(this: At<Edge>): Traversal<Vertex> {
    return append(this, moves.outV);
  }
  inV(this: At<Edge>): Traversal<Vertex> {
    return append(this, moves.inV);
  }
  bothV(this: At<Edge>): Traversal<Vertex> {
    return append(this, moves.bothV);
  }
  /** The end that the traversal did not come from. */
  otherV(this: At<Edge>): Traversal<Vertex> {
    return append(this, moves.otherV);
  }
  /** The values of these properties, or of all. A list is one value. */
  values<Value extends PropertyValue = PropertyValue>(this: At<Element>, ...names: string[]): Traversal<Value> {
    return append(this, moves.values(names));
  }
  id(this: At<Element>): Traversal<string> {
    return append(this, moves.id);
  }
  /** Each label of a vertex, or the type of an edge. */
  label(this: At<Element>): Traversal<string> {
    return append(this, moves.label);
  }

  /** Keeps elements with any of these labels. An edge's label is its type. */
  hasLabel(...labels: string[]): Traversal<Item> {
    return append(this, filters.hasLabel(labels));
  }
  has(
    ...args: [name: string] | [name: string, test: Test] | [label: string, name: string, test: Test]
  ): Traversal<Item> {
    if (args.length === 3) return this.hasLabel(args[0]).has(args[1], args[2]);
    return append(this, filters.has(args[0], args.length === 1 ? undefined : toPredicate(args[1])));
  }
  hasNot(name: string): Traversal<Item> {
    return append(this, filters.hasNot(name));
  }
  hasId(...ids: string[]): Traversal<Item> {
    return append(this, filters.hasId(ids));
  }
  is(test: Test): Traversal<Item> {
    return append(this, filters.is(toPredicate(test)));
  }
  /** Keeps those for which a nested traversal has a result; or compares with a named place, as in `P.neq('a')`. */
  where(test: Nested<Item> | Predicate): Traversal<Item> {
    return append(
      this,
      test instanceof Predicate ? filters.whereCompared(test) : filters.exists('where', stepsOf(test)),
    );
  }
  not(test: Nested<Item>): Traversal<Item> {
    return append(this, filters.exists('not', stepsOf(test)));
  }
  filter(accepts: (item: Item) => boolean): Traversal<Item> {
    return append(this, filters.filter(accepts));
  }
  /** Drops a traverser that has been somewhere twice. */
  simplePath(): Traversal<Item> {
    return append(this, filters.simplePath);
  }

  dedup(): Traversal<Item> {
    return append(this, collective.dedup());
  }
  order(): Traversal<Item> {
    return append(this, collective.order());
  }
  limit(most: number): Traversal<Item> {
    const step = collective.limit(most);
    const last = this.steps.at(-1);
    return append(last?.name === 'order' ? withLast(this, (last as collective.OrderStep).top(most)) : this, step);
  }
  count(): Traversal<number> {
    return append(this, collective.count);
  }
  groupCount<Key = Item | PropertyValue>(): Traversal<Map<Key, number>> {
    return append(this, collective.groupCount());
  }

  /** Names this place, for `select` and `where`. */
  as(name: string): Traversal<Item> {
    return append(this, moves.as(checkName(name, "a step's name")));
  }
  /** Goes back to a named place. Several names give an object with a field for each. */
  select<Selected = unknown>(...names: string[]): Traversal<Selected> {
    return append(this, moves.select(names));
  }
  path<Part = Element | PropertyValue>(): Traversal<Part[]> {
    return append(this, moves.path);
  }
  /** What the step before takes from each item: a property, or a nested traversal's first result; else the item. */
  by<From = Item extends Element ? Item : Vertex>(key?: string | Nested<From>, order?: Order): Traversal<Item> {
    const last = this.steps.at(-1);
    if (!last?.by) throw misplaced('by() must follow order, path, select, where, or once dedup or groupCount');
    if (order !== undefined && order !== 'asc' && order !== 'desc')
      throw invalid('the order in by()', 'asc or desc', order);
    // Gremlin's by(desc) sorts the items themselves.
    if (last.name === 'order' && !order && (key === 'asc' || key === 'desc')) return this.by(undefined, key);
    const steps = key === undefined ? [] : typeof key === 'string' ? [moves.values([key])] : stepsOf(key);
    return withLast(this, last.by({ steps, descending: order === 'desc' }));
  }

  repeat(body: Nested<Item, Item>): Traversal<Item> {
    return withLoop(this, 'body', () => stepsOf(body));
  }
  times(count: number): Traversal<Item> {
    return withLoop(this, 'times', (isBefore) => ({ count: collective.checkCount(count, 'times'), isBefore }));
  }
  /** After `repeat`, it is asked after each pass; before `repeat`, also before the first. */
  until(test: Nested<Item>): Traversal<Item> {
    return withLoop(this, 'until', (isBefore) => ({ steps: stepsOf(test), isBefore }));
  }
  /** Also gives the traversers that go round again: all, or those that pass the test. Its place counts as `until`'s. */
  emit(test?: Nested<Item>): Traversal<Item> {
    return withLoop(this, 'emit', (isBefore) => ({ steps: test ? stepsOf(test) : [], isBefore }));
  }
}

function misplaced(reason: string): MoraineError {
  return new MoraineError('INVALID_ARGUMENT', reason);
}

function append<Item>({ start, steps }: At<unknown>, step: Step): Traversal<Item> {
  if (steps.length === MAX_STEPS) throw new MoraineError('LIMIT_EXCEEDED', `a traversal may have ${MAX_STEPS} steps`);
  return new Traversal(start, [...steps, step]);
}

function withLast<Item>({ start, steps }: At<unknown>, step: Step): Traversal<Item> {
  return new Traversal(start, steps.with(-1, step));
}

/** Adds a part to the loop that is being written, or begins another if that has such a part already. */
function withLoop<Item, Part extends keyof Loop>(
  traversal: At<unknown>,
  part: Part,
  make: (isBefore: boolean) => Loop[Part],
): Traversal<Item> {
  const loop = (traversal.steps.at(-1) as Partial<RepeatStep> | undefined)?.loop;
  if (!loop || loop[part]) return append(traversal, repeat({ [part]: make(true) }));
  return withLast(traversal, repeat({ ...loop, [part]: make(!loop.body) }));
}

function stepsOf<From>(nested: Nested<From>): readonly Step[] {
  const built = typeof nested === 'function' ? nested(new Traversal(undefined, [])) : nested;
  if (built instanceof Traversal && !built.start) return built.steps;
  throw misplaced("a nested traversal is a function that goes on from its argument, such as (t) => t.out('KNOWS')");
}
