import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { factory } from '@moraine/rdf';
import fc from 'fast-check';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, event, int, quad, reading, rspql } from './helpers.ts';

const readings = (count, from = 0) => Array.from({ length: count }, (_, i) => reading(from + i, from + i));

test('a report has RDF/JS terms, and a JSON form with N-Triples values', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('?s ?v ?__proto__ ?unbound', 'RANGE 4000', { where: '?s ?__proto__ ?v' }));
  await engine.add('urn:s', reading(1, 7, 'a'));
  await engine.closeStream('urn:s');
  const [report] = await collect(query);
  expect(report.bindings[0].get('s').equals(factory.namedNode('urn:a'))).toBe(true);
  expect(JSON.stringify(report)).toBe(
    '{"type":"result","query_id":"urn:out","source":"live","timestamp":4000,"bindings":' +
      '[{"s":"<urn:a>","v":"\\"7\\"^^<http://www.w3.org/2001/XMLSchema#integer>","__proto__":"<urn:v>"}],"sequence":1}',
  );
});

test('add waits for a reader that is behind, even inside one long run of closes, and loses nothing', async () => {
  await using engine = await StreamEngine.open();
  const reports = (await engine.register(rspql('?v', 'RANGE 20000 STEP 1')))[Symbol.asyncIterator]();
  const first = reports.next();
  let added = false;
  const adding = engine.add('urn:s', [reading(0, 1), reading(50_000, 2)]).then(() => {
    added = true;
  });
  await first;
  await setTimeout(200);
  expect(added).toBe(false);
  for (let close = 2; close <= 20_000; close++) {
    const { value } = await reports.next();
    if (value.timestamp !== close) expect(value.timestamp).toBe(close);
  }
  await adding;
});

test.each(['stop', 'close', 'break'])('%s releases an add that is waiting for the reader', async (how) => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('?v', 'RANGE P1D STEP 1'));
  const reports = query[Symbol.asyncIterator]();
  const first = reports.next();
  const adding = engine.add('urn:s', [reading(0, 1), reading(1e9, 2)]);
  await first;
  await { stop: () => query.stop(), close: () => engine.close(), break: () => reports.return() }[how]();
  await expect(adding).resolves.toBeUndefined();
});

test('calls that are not awaited take effect in order', async () => {
  await using engine = await StreamEngine.open();
  const registering = engine.register(rspql('(COUNT(*) AS ?n)', 'RANGE 10'));
  const calls = [...readings(30).map((one) => engine.add('urn:s', one)), engine.closeStream('urn:s')];
  expect(brief(await collect(await registering))).toEqual([
    [10, '10'],
    [20, '10'],
    [30, '10'],
  ]);
  await Promise.all(calls);
});

test('an evaluation error reaches the reader after the earlier reports, and spares other queries', async () => {
  await using engine = await StreamEngine.open();
  const failing = await engine.register(
    rspql('?v', 'RANGE 1000', { where: '?s :v ?v . ?a :v ?b . ?c :v ?d . ?e :v ?f' }),
  );
  const sound = await engine.register(rspql('(COUNT(*) AS ?n)', 'RANGE 1000'));
  await engine.add('urn:s', [reading(0, 1), ...readings(100, 1000)]);
  await engine.closeStream('urn:s');
  const reports = failing[Symbol.asyncIterator]();
  expect((await reports.next()).value.timestamp).toBe(1000);
  await expect(reports.next()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(brief(await collect(sound))).toEqual([
    [1000, '1'],
    [2000, '100'],
  ]);
});

test('term ids are reclaimed, so the dictionary follows the window and not the stream', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('(MAX(?v + 0.5) AS ?max)', 'RANGE 1000'));
  let largest = 0;
  for (let from = 0; from < 100_000; from += 1000) {
    await engine.add('urn:s', readings(1000, from));
    largest = Math.max(largest, engine.workspace.dictionary.size);
  }
  await engine.closeStream('urn:s');
  expect(largest).toBeLessThan(20_000);
  expect(brief(await collect(query))).toEqual(
    Array.from({ length: 100 }, (_, i) => [1000 * (i + 1), `${1000 * i + 999}.5`]),
  );
});

test('consume merges by time, however the sources are cut into batches', async () => {
  const text = `PREFIX : <urn:> SELECT ?w ?v FROM NAMED WINDOW :a ON :s0 [RANGE 6 STEP 2] FROM NAMED WINDOW :b ON :s1 [RANGE 3]
    WHERE { WINDOW ?w { ?s :v ?v } }`;
  const source = fc.array(fc.array(fc.nat(30), { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 4 });
  const outcome = async (feed) => {
    await using engine = await StreamEngine.open();
    const query = await engine.register(text);
    await feed(engine);
    return [brief(await collect(query)), query.lateEvents];
  };
  await fc.assert(
    fc.asyncProperty(source, source, async (...sources) => {
      const merged = await outcome((engine) =>
        engine.consume(
          sources.map((batches, i) => ({
            stream: `urn:s${i}`,
            events: batches.map((times) => times.map((t) => reading(t, t))),
          })),
        ),
      );
      const oneByOne = await outcome(async (engine) => {
        const left = sources.map((batches) => batches.flat());
        while (left.some((times) => times.length > 0)) {
          const i = (left[1][0] ?? 99) < (left[0][0] ?? 99) ? 1 : 0;
          const time = left[i].shift();
          await engine.add(`urn:s${i}`, reading(time, time));
          if (left[i].length === 0) await engine.closeStream(`urn:s${i}`);
        }
      });
      expect(merged).toEqual(oneByOne);
    }),
    { seed: 5, numRuns: 150 },
  );
});

test('a bad event is named, and none of its companions is added', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('?v', 'RANGE 10'));
  const badIri = factory.quad(factory.namedNode('urn:a b'), factory.namedNode('urn:v'), factory.literal('x'));
  for (const [bad, code] of [
    [{ time: 1.5, quads: reading(1, 1).quads }, 'INVALID_TIME'],
    [{ time: '3', quads: reading(1, 1).quads }, 'INVALID_TIME'],
    [{ time: 1.7e15, quads: reading(1, 1).quads }, 'INVALID_TIME'],
    [{ time: 1, quads: [] }, 'INVALID_ARGUMENT'],
    [null, 'INVALID_ARGUMENT'],
    [{ time: 1, quads: [badIri] }, 'INVALID_TERM'],
    [{ time: 1, quads: [null] }, 'INVALID_TERM'],
    [event(1, [int(1), '<urn:v>', int(1)]), 'INVALID_TERM'],
  ]) {
    await expect(engine.add('urn:s', [reading(0, 1), bad])).rejects.toMatchObject({
      code,
      message: expect.stringMatching(/^event 2: /),
    });
  }
  await engine.closeStream('urn:s');
  expect(await collect(query)).toEqual([]);
});

test('misuse gets a coded error', async () => {
  const engine = await StreamEngine.open();
  await expect(engine.register(rspql('*', 'RANGE 1'), { latenes: 1 })).rejects.toThrow('unknown option "latenes"');
  await expect(engine.add('<urn:s>', reading(0, 1))).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  await expect(engine.addStatic('data.ttl')).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  await expect(StreamEngine.open({})).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  await engine.closeStream('urn:s');
  await expect(engine.add('urn:s', reading(0, 1))).rejects.toMatchObject({ code: 'CLOSED' });
  const query = await engine.register(rspql('*', 'RANGE 1'));
  expect(await collect(query)).toEqual([]);
  await expect(collect(query)).rejects.toThrow('only once');
  await Promise.all([engine.close(), engine.close()]);
  await expect(engine.add('urn:t', reading(0, 1))).rejects.toMatchObject({ code: 'CLOSED' });
  await expect(engine.addStatic([quad('<urn:a>', '<urn:b>', '<urn:c>')])).rejects.toMatchObject({ code: 'CLOSED' });
});
