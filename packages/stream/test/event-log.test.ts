import { expect, test } from '@jest/globals';
import { open } from '@moraine/kv';
import fc from 'fast-check';
import { temporaryFolder } from '../../../test/support/folders.ts';
import { StreamEngine } from '../src/index.ts';
import { decodeBlock, encodeBlock } from '../src/log/block.ts';
import { packEvents } from '../src/pack.ts';
import { collect, describeEvent, event, int, reading } from './helpers.ts';

async function stored(engine, stream, span = {}) {
  return (await collect(engine.storedEvents(stream, span))).flatMap((batch) => batch.events()).map(describeEvent);
}

const resource = fc.constantFrom('<urn:a>', '<urn:ø>', '_:b');
const object = fc.oneof(resource, fc.constantFrom('""', '"two\\nlines 😀"', '"x"@da', int(1)));
const terms = fc.tuple(resource, fc.constant('<urn:p>'), object, fc.array(resource, { maxLength: 1 }));
const time = fc.oneof(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -2e14, max: 2e14 }));
const anyEvent = fc
  .tuple(time, fc.array(terms, { minLength: 1, maxLength: 3 }))
  .map(([at, quads]) => event(at, ...quads.map((quad) => quad.flat())));
const anyEvents = fc.array(anyEvent, { minLength: 1, maxLength: 8 });

test('any span reads back by time and then by arrival, after a reopen', async () => {
  const path = temporaryFolder();
  const cases = fc.sample(fc.tuple(fc.array(anyEvents, { minLength: 1, maxLength: 8 }), time, time), {
    seed: 3,
    numRuns: 150,
  });
  for (const half of [0, 1]) {
    await using engine = await StreamEngine.open(path);
    for (const [i, [adds]] of cases.entries()) {
      const middle = adds.length >> 1;
      for (const events of half ? adds.slice(middle) : adds.slice(0, middle)) await engine.add(`urn:s${i}`, events);
    }
  }
  await using engine = await StreamEngine.open(path);
  for (const [i, [adds, from, to]] of cases.entries()) {
    const all = adds.flat().sort((a, b) => a.time - b.time);
    expect(await stored(engine, `urn:s${i}`)).toEqual(all.map(describeEvent));
    const within = all.filter((one) => one.time >= from && one.time <= to);
    expect(await stored(engine, `urn:s${i}`, { from, to })).toEqual(within.map(describeEvent));
  }
  expect(await stored(engine, 'urn:unknown')).toEqual([]);
});

test('many events take few keys, and a stray one finds its place among them', async () => {
  await using db = await open(temporaryFolder());
  await using engine = await StreamEngine.open(db);
  const events = Array.from({ length: 30_000 }, (_, i) => reading(i, i));
  await engine.add('urn:s', events);
  await engine.add('urn:s', reading(10_000, -1));
  expect(await engine.storedStreams()).toEqual([
    { stream: 'urn:s', events: 30_001, quads: 30_001, bytes: expect.any(Number), from: 0, to: 29_999 },
  ]);
  expect((await collect(db.family('moraine.events').entries())).length).toBeLessThan(10);
  expect(await stored(engine, 'urn:s')).toEqual(events.toSpliced(10_001, 0, reading(10_000, -1)).map(describeEvent));
});

test('a database has one engine at a time, which leaves it open', async () => {
  await using db = await open(temporaryFolder());
  const first = await StreamEngine.open(db);
  await first.add('urn:s', reading(5, 1));
  await expect(StreamEngine.open(db)).rejects.toThrow('another StreamEngine');
  await first.close();
  await using second = await StreamEngine.open(db);
  expect(await stored(second, 'urn:s')).toHaveLength(1);
});

test('retention by age keeps exactly the recent events, also of later adds and after a reopen', async () => {
  const path = temporaryFolder();
  const cases = fc.sample(fc.tuple(fc.array(fc.array(fc.nat(300), { minLength: 1 }), { minLength: 2 }), fc.nat(200)), {
    seed: 4,
    numRuns: 60,
  });
  const add = (engine, i, times) =>
    engine.add(
      `urn:s${i}`,
      times.map((at) => reading(at, at)),
    );
  {
    await using engine = await StreamEngine.open(path);
    for (const [i, [[first], age]] of cases.entries())
      await Promise.all([add(engine, i, first), engine.retain(`urn:s${i}`, { age })]);
  }
  {
    await using engine = await StreamEngine.open(path);
    for (const [i, [adds]] of cases.entries()) for (const times of adds.slice(1)) await add(engine, i, times);
  }
  await using engine = await StreamEngine.open(path);
  const listed = await engine.storedStreams();
  for (const [i, [adds, age]] of cases.entries()) {
    const kept = adds
      .flat()
      .filter((at) => at >= Math.max(...adds.flat()) - age)
      .sort((a, b) => a - b);
    expect(await stored(engine, `urn:s${i}`)).toEqual(kept.map((at) => describeEvent(reading(at, at))));
    expect(listed.find(({ stream }) => stream === `urn:s${i}`)).toMatchObject({
      events: kept.length,
      from: kept[0],
      retention: { age },
    });
  }
});

test('retention by size drops the oldest blocks, and a stray time in the future expires nothing recent', async () => {
  await using engine = await StreamEngine.open(temporaryFolder());
  for (let from = 0; from < 1000; from += 100)
    await engine.add(
      'urn:s',
      Array.from({ length: 100 }, (_, i) => reading(from + i, 1)),
    );
  const [{ bytes }] = await engine.storedStreams();
  await engine.retain('urn:s', { bytes: Math.floor(bytes * 0.35) });
  expect(await engine.storedStreams()).toMatchObject([{ events: 300, from: 700, to: 999 }]);

  await engine.add('urn:t', [reading(Date.now(), 1), reading(2e14, 2)]);
  await engine.retain('urn:t', { age: 'P1D' });
  expect(await stored(engine, 'urn:t')).toHaveLength(2);
});

test('close stores what add was given', async () => {
  const path = temporaryFolder();
  const engine = await StreamEngine.open(path);
  await Promise.all([engine.add('urn:s', reading(1, 1)), engine.add('urn:s', reading(2, 2)), engine.close()]);
  await using reopened = await StreamEngine.open(path);
  expect(await stored(reopened, 'urn:s')).toHaveLength(2);
});

test('a newer log or block is refused by name', async () => {
  const path = temporaryFolder();
  {
    await using db = await open(path, {
      families: { 'moraine.events': { keyEncoding: 'buffer', valueEncoding: 'buffer' } },
    });
    await db.family('moraine.events').put(Buffer.of(0), Buffer.from('{"version":99}'));
  }
  await expect(StreamEngine.open(path)).rejects.toMatchObject({
    code: 'NEWER_FORMAT',
    message: expect.stringContaining('99'),
  });
  expect(() => decodeBlock(Buffer.of(99, 1, 1, 1))).toThrow('format 99');
});

test('a block has the documented bytes', () => {
  const [batch] = packEvents([
    event(1000, ['<urn:a>', '<urn:p>', '"x"']),
    event(999, ['<urn:a>', '<urn:q>', '<urn:a>']),
  ]);
  const numbers = '020204' + 'd00f01' + '0101' + '00000002' + '01000301';
  const hex = (text) => Buffer.from(text).toString('hex');
  const terms = `01000007${hex('<urn:a>')}01050101${hex('p')}01000003${hex('"x"')}02050101${hex('q')}`;
  expect(encodeBlock(batch).toString('hex')).toBe(`02${numbers}${terms}`);
  const first = Buffer.from(`01${numbers}${hex('\n<urn:a>\n<urn:p>\n"x"\n<urn:q>')}`, 'hex');
  expect(decodeBlock(first).events()).toEqual(batch.events());
});

test('terms that share their starts and ends, even within a character, come back whole', () => {
  const text = fc.array(fc.constantFrom('a', 'aaaaa', 'æ', 'ø', 'Ħ', 'b'.repeat(130)), { maxLength: 5 });
  fc.assert(
    fc.property(fc.array(text, { minLength: 1, maxLength: 20 }), (texts) => {
      const triples = texts.map((parts) => [`<${parts.join('')}>`, '<urn:p>', `"${parts.toReversed().join('')}"`]);
      const [batch] = packEvents(event(1, ...triples));
      expect(decodeBlock(encodeBlock(batch)).terms).toEqual(batch.terms);
    }),
    { seed: 9, numRuns: 300 },
  );
});

test('a damaged block decodes to a well-formed batch or gets a coded error', () => {
  fc.assert(
    fc.property(anyEvents, fc.nat(), fc.nat(255), fc.boolean(), (events, position, byte, cut) => {
      const bytes = Buffer.from(encodeBlock(packEvents(events)[0]));
      bytes[position % bytes.length] = byte;
      try {
        const { ids, terms } = decodeBlock(cut ? bytes.subarray(0, position % bytes.length) : bytes);
        expect(ids.every((id) => id < terms.length)).toBe(true);
      } catch (error) {
        expect(['CORRUPTION', 'NEWER_FORMAT']).toContain(error.code);
      }
    }),
    { seed: 8, numRuns: 2000 },
  );
});
