// Compiled, never run, against the built declarations.
import { type Codec, type Database, type Family, mergeOperators, open } from '@moraine/kv';
import { MoraineLevel } from '@moraine/kv/level';
import { openLists } from '@moraine/kv/lists';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): { is<B>(...proof: Same<A, B> extends true ? [] : [never]): void };
declare const points: Codec<{ x: number }>;

await using db = await open('data', {
  families: {
    bytes: { keyEncoding: 'buffer', valueEncoding: 'buffer' },
    hits: { merge: mergeOperators.add },
    sets: { merge: mergeOperators.union },
    points: { keyEncoding: 'ordered', valueEncoding: points },
    tags: {
      valueEncoding: 'json',
      merge: { name: 'tags', merge: (existing, operands) => [...(existing ?? []), ...operands] },
    },
    logs: {
      compactionFilter: { name: 'logs', filter: (key, _, { level }) => (level > 0 ? 'keep' : { skipUntil: key }) },
    },
  },
});
const [bytes, hits] = [db.family('bytes'), db.family('hits')];

typeOf(await db.get('k')).is<string | undefined>();
typeOf(await bytes.get(new Uint8Array(1))).is<Buffer | undefined>();
typeOf(await hits.getMany(['k'])).is<(number | undefined)[]>();
typeOf(db.family('sets').getSync('k')).is<string[] | undefined>();
typeOf(await db.family('points').get(['a', 1])).is<{ x: number } | undefined>();
typeOf(
  await db.getManyAcross([
    [hits, 'k'],
    [db, 'k'],
  ]),
).is<[number | undefined, string | undefined]>();
typeOf(await db.transaction((tx) => tx.getForUpdate(hits, 'k'))).is<number | undefined>();
typeOf(await (await db.openFamily('more', { valueEncoding: points })).get('k')).is<{ x: number } | undefined>();
typeOf(await (await openLists(db)).lpop('k', 2)).is<string[] | undefined>();
typeOf(await new MoraineLevel(db.family('logs')).get('k')).is<string | undefined>();
for await (const entry of hits.entries({ prefix: 'a' })) typeOf(entry).is<[string, number]>();
db.on('stall', ({ condition }) => typeOf(condition).is<'normal' | 'delayed' | 'stopped'>());

export const anyDatabase: Database = db;
export const copy = <K, V>(family: Family<K, V>, key: K, value: V) => db.batch().put(family, key, value);

// @ts-expect-error: a string is no number
await hits.merge('k', '1');
// @ts-expect-error: the key does not fit the family
db.batch().put(bytes, 'k', Buffer.alloc(0));
// @ts-expect-error: no such compression
await open('data', { compression: 'gzip' });
// @ts-expect-error: internals are not declared
db.connection;
