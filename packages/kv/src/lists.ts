// Redis's lists. docs/formats/kv-lists.md specifies how they are stored.
import { copyOf } from './bytes.ts';
import { aBoolean, anInteger, checkArgument, checkOptions, oneOf, rule, show } from './checks.ts';
import { Database } from './database.ts';
import { KvError } from './errors.ts';
import type { Family } from './family.ts';
import { FAMILY_RULES, type FamilyOptions, type Input, type ValueOf } from './family-options.ts';
import { checkFamilyName } from './family-registry.ts';
import { type ListFamilies, type Side, StoredList } from './stored-list.ts';

export interface ListsOptions {
  /** How elements are encoded. Two elements are equal if their bytes are. */
  valueEncoding?: FamilyOptions['valueEncoding'];
  /** Make every change survive a power cut. */
  sync?: boolean;
}

const aListName = rule('a string', (value) => typeof value === 'string');
const anIndex = rule('an integer', Number.isSafeInteger);
const aSide = oneOf('left', 'right');

/** Redis's inclusive range, whose negative ends count from the tail, as positions from `start` up to `end`. */
function span(length: number, start: number, stop: number): [start: number, end: number] {
  checkArgument(start, anIndex, 'The start');
  checkArgument(stop, anIndex, 'The stop');
  const from = Math.max(start < 0 ? length + start : start, 0);
  const end = Math.min(stop < 0 ? length + stop : stop, length - 1) + 1;
  return from < end ? [from, end] : [0, 0];
}

function position(length: number, index: number): number | undefined {
  checkArgument(index, anIndex, 'The index');
  const at = index < 0 ? length + index : index;
  return at >= 0 && at < length ? at : undefined;
}

/** Named lists with the commands, and the results, of Redis. Each command is atomic. An empty list does not exist. */
class Lists<Value> {
  readonly #db: Database;
  readonly #families: ListFamilies<Value>;
  readonly #sync: boolean;

  /** @internal */
  constructor(db: Database, families: ListFamilies<Value>, sync: boolean) {
    this.#db = db;
    this.#families = families;
    this.#sync = sync;
  }

  /** Adds each value at the head, in constant time, and resolves to the new length. */
  lpush(name: string, ...values: Input<Value>[]): Promise<number> {
    return this.#push(name, 'left', values, true);
  }

  rpush(name: string, ...values: Input<Value>[]): Promise<number> {
    return this.#push(name, 'right', values, true);
  }

  /** `lpush`, but only onto a list that exists. */
  lpushx(name: string, ...values: Input<Value>[]): Promise<number> {
    return this.#push(name, 'left', values, false);
  }

  rpushx(name: string, ...values: Input<Value>[]): Promise<number> {
    return this.#push(name, 'right', values, false);
  }

  /** Takes from the head, in constant time. `undefined` if there is no such list. */
  lpop(name: string): Promise<Value | undefined>;
  lpop(name: string, count: number): Promise<Value[] | undefined>;
  lpop(name: string, count?: number): Promise<Value | Value[] | undefined> {
    return this.#pop(name, 'left', count);
  }

  rpop(name: string): Promise<Value | undefined>;
  rpop(name: string, count: number): Promise<Value[] | undefined>;
  rpop(name: string, count?: number): Promise<Value | Value[] | undefined> {
    return this.#pop(name, 'right', count);
  }

  llen(name: string): Promise<number> {
    return this.#read(name, (list) => list.length);
  }

  /** In constant time. A negative index counts from the tail. */
  lindex(name: string, index: number): Promise<Value | undefined> {
    return this.#read(name, (list) => {
      const at = position(list.length, index);
      return at === undefined ? undefined : list.get(at);
    });
  }

  /** From `start` to `stop`, both included. */
  lrange(name: string, start: number, stop: number): Promise<Value[]> {
    return this.#read(name, (list) => list.slice(...span(list.length, start, stop)));
  }

  lset(name: string, index: number, value: Input<Value>): Promise<void> {
    return this.#change([name], async (list) => {
      const at = position(list.length, index);
      if (at === undefined) {
        throw new KvError(
          'KV_OUT_OF_RANGE',
          `The list ${show(name)} has ${list.length} elements, and none at ${index}`,
        );
      }
      await list.set(at, value as Value);
    });
  }

  /** Resolves to the new length; to -1 if `pivot` is not in the list, and to 0 if there is no such list. */
  linsert(name: string, where: 'before' | 'after', pivot: Input<Value>, value: Input<Value>): Promise<number> {
    return this.#change([name], async (list) => {
      checkArgument(where, oneOf('before', 'after'), 'The place to insert');
      const values = await list.slice(0, list.length);
      const at = values.findIndex(this.#equalTo(name, pivot));
      if (at < 0) return values.length === 0 ? 0 : -1;
      await list.replace(values, values.toSpliced(where === 'before' ? at : at + 1, 0, value as Value));
      return list.length;
    });
  }

  /** Removes the first `count` that equal `value`: from the tail if `count` is negative, and all if it is 0. */
  lrem(name: string, count: number, value: Input<Value>): Promise<number> {
    return this.#change([name], async (list) => {
      checkArgument(count, anIndex, 'The count');
      const values = await list.slice(0, list.length);
      const isEqual = this.#equalTo(name, value);
      const equal = [...values.keys()].filter((at) => isEqual(values[at]));
      const removed = new Set(count > 0 ? equal.slice(0, count) : equal.slice(count));
      await list.replace(
        values,
        values.filter((_, at) => !removed.has(at)),
      );
      return removed.size;
    });
  }

  /** Keeps only `start` to `stop`, both included. */
  ltrim(name: string, start: number, stop: number): Promise<void> {
    return this.#change([name], async (list) => {
      const [from, end] = span(list.length, start, stop);
      await list.drop('right', list.length - end);
      await list.drop('left', from);
    });
  }

  /** Pops from one list and pushes onto another, or the same one. Resolves to the element. */
  lmove(source: string, destination: string, from: Side, to: Side): Promise<Value | undefined> {
    return this.#change([source, destination], async (giver, taker) => {
      checkArgument(from, aSide, 'The side to take from');
      checkArgument(to, aSide, 'The side to add to');
      const taken = await giver.pop(from, 1);
      await taker.push(to, taken);
      return taken[0];
    });
  }

  #push(name: string, side: Side, values: Input<Value>[], create: boolean): Promise<number> {
    return this.#change([name], async (list) => {
      if (create || list.length > 0) await list.push(side, values as Value[]);
      return list.length;
    });
  }

  #pop(name: string, side: Side, count: number | undefined): Promise<Value | Value[] | undefined> {
    return this.#change([name], async (list) => {
      if (count !== undefined) checkArgument(count, anInteger(0), 'The count');
      if (list.length === 0) return undefined;
      const values = await list.pop(side, count ?? 1);
      return count === undefined ? values[0] : values;
    });
  }

  #equalTo(name: string, wanted: unknown): (value: Value) => boolean {
    const bytesOf = (value: unknown): Buffer => copyOf(this.#families.elements.schema.encodeBody(value, name));
    const bytes = bytesOf(wanted);
    return (value) => bytes.equals(bytesOf(value));
  }

  #read<T>(name: string, read: (list: StoredList<Value>) => T | Promise<T>): Promise<T> {
    return this.#db.transaction(
      async (transaction) => {
        checkArgument(name, aListName, "A list's name");
        return read(await StoredList.load(transaction, this.#families, name, false));
      },
      { readOnly: true },
    );
  }

  #change<T>(names: string[], change: (...lists: StoredList<Value>[]) => Promise<T>): Promise<T> {
    return this.#db.transaction(
      async (transaction) => {
        for (const name of names) checkArgument(name, aListName, "A list's name");
        const lists = new Map<string, StoredList<Value>>();
        // Locked in one order by everyone, so that there is no deadlock and no need to give up waiting.
        for (const name of new Set(names.toSorted())) {
          lists.set(name, await StoredList.load(transaction, this.#families, name, true));
        }
        const result = await change(...names.map((name) => lists.get(name) as StoredList<Value>));
        for (const list of lists.values()) await list.save();
        return result;
      },
      { sync: this.#sync, lockTimeout: Infinity, retries: Infinity },
    );
  }
}

export type { Lists };

/** Keeps lists in the families `name` and `name.ends` of `db`, which it creates if they are missing. */
export async function openLists<const Options extends ListsOptions>(
  db: Database,
  name = 'lists',
  options?: Options,
): Promise<Lists<ValueOf<Options>>> {
  checkArgument(
    db,
    rule('an open database', (value) => value instanceof Database),
    'The first argument of openLists',
  );
  checkFamilyName(name);
  const rules = { valueEncoding: FAMILY_RULES.valueEncoding, sync: aBoolean };
  const { valueEncoding, sync = false } = checkOptions<ListsOptions>(options, rules, 'openLists');
  const endsName = `${name}.ends`;
  const existing = db.listFamilies();
  if (existing.includes(name) && !existing.includes(endsName)) {
    throw new KvError('KV_INCOMPATIBLE', `Family "${name}" of ${db.path} exists, and does not hold lists`);
  }
  const ends = await db.openFamily(endsName, { valueEncoding: 'json' });
  const elements: Family = await db.openFamily(name, { keyEncoding: 'ordered', valueEncoding });
  return new Lists(db, { ends, elements }, sync);
}
