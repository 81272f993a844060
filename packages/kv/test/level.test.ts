import { cpSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { ClassicLevel } from 'classic-level';
import { Quadstore } from 'quadstore';
import { DataFactory } from 'rdf-data-factory';
import { MoraineLevel } from '../src/level.ts';
import { failure, folder, inMemory, openAt } from './support.ts';

test('Quadstore runs on it', async () => {
  const path = folder();
  const data = new DataFactory();
  const [reading, sensor] = [data.namedNode('urn:reading'), (i) => data.namedNode(`urn:sensor:${i}`)];
  const integer = (i) => data.literal(`${i}`, data.namedNode('http://www.w3.org/2001/XMLSchema#integer'));
  const first = new Quadstore({ backend: new MoraineLevel(path), dataFactory: data });
  await first.open();
  await first.multiPut(Array.from({ length: 500 }, (_, i) => data.quad(sensor(i % 5), reading, integer(i))));
  await first.del(data.quad(sensor(2), reading, integer(492)));
  await first.close();

  const store = new Quadstore({ backend: new MoraineLevel(path), dataFactory: data });
  await store.open();
  const { items } = await store.get({
    subject: sensor(2),
    predicate: reading,
    object: { termType: 'Range', gt: integer(480) },
  });
  expect(items.map((quad) => quad.object.value)).toEqual(['482', '487', '497']);
  expect((await store.get({})).items).toHaveLength(499);
  await store.close();
});

test('a database written by the npm package rocksdb opens with all its data', async () => {
  const path = folder();
  cpSync(fileURLToPath(new URL('written-by-npm-rocksdb', import.meta.url)), path, { recursive: true });
  const numbers = Array.from({ length: 3100 }, (_, i) => i).filter((i) => i % 10 !== 0);
  const expected = Object.fromEntries(numbers.map((i) => [`key ${i}`, `välue ${i}`]));

  const level = new MoraineLevel(path);
  expect(Object.fromEntries(await level.iterator().all())).toEqual(expected);
  await level.close();
  const db = await openAt(path);
  await db.compact();
  expect(Object.fromEntries(await db.entries().toArray())).toEqual(expected);
});

test('a LevelDB database is refused, and left as it was', async () => {
  const path = folder();
  const written = new ClassicLevel(path);
  await written.put('key', 'value');
  await written.compactRange('a', 'z');
  await written.close();
  const files = readdirSync(path);

  for (const readOnly of [false, true]) {
    const { code, message } = await failure(openAt(path, { readOnly }));
    expect([code, message]).toEqual(['KV_INCOMPATIBLE', expect.stringMatching('is a LevelDB database')]);
  }
  expect(readdirSync(path)).toEqual(files);
});

test('on a family, it shares the data and leaves the database and its encodings alone', async () => {
  const db = await inMemory({ families: { users: { valueEncoding: 'json' } } });
  const level = new MoraineLevel(db.family('users'), { valueEncoding: 'json' });
  await level.put('ada', { born: 1815 });
  await level.close();
  expect(await db.family('users').get('ada')).toEqual({ born: 1815 });
});

test("a locked folder gives Level's code for that", async () => {
  const db = await openAt(folder());
  expect((await failure(new MoraineLevel(db.path).open())).cause.code).toBe('LEVEL_LOCKED');
});
