import { expect, test } from '@jest/globals';
import { openTemporary } from '@moraine/kv';
import fc from 'fast-check';
import { temporaryFolder } from '../../../test/support/folders.ts';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, reading, rspql } from './helpers.ts';
import { eventsOf, queryOver, scenario } from './scenarios.ts';

const COUNTING = rspql('(COUNT(*) AS ?n)', 'RANGE 10');
const numbered = (reports) => brief(reports).map((report, i) => [reports[i].sequence, ...report]);

test('restarts at random moments change no report, for any window, policy and stream operator', async () => {
  await using db = await openTemporary({ inMemory: true });
  const breaks = fc.array(fc.constantFrom('none', 'restart', 'restart', 'cut', 'asleep'), {
    minLength: 14,
    maxLength: 14,
  });
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(
      scenario,
      breaks,
      fc.constantFrom(undefined, 6),
      async ({ windows, adds, ...settings }, plan, maxJump) => {
        const options = { ...settings, maxJump };
        const texts = ['RStream', 'IStream', 'DStream'].map((operator) =>
          queryOver(windows, operator, operator === 'RStream' ? '(SUM(?v) AS ?sum)' : '?w ?v'),
        );
        await using unbroken = await StreamEngine.open();
        const expected = await Promise.all(texts.map((text) => unbroken.register(text, options)));
        let engine = await StreamEngine.open(db);
        for (const [i, text] of texts.entries())
          await engine.registry.register(`q${i}`, text, options).then(({ id }) => engine.registry.start(id));

        for (const [i, add] of adds.entries()) {
          await unbroken.add(add.stream, eventsOf(add));
          if (plan[i] === 'asleep') engine = await engine.close().then(() => StreamEngine.open(db, { resume: false }));
          const adding = engine.add(add.stream, eventsOf(add));
          // A cut closes the engine when the events are stored and nothing has been evaluated.
          await Promise.all([adding, plan[i] === 'cut' && engine.close()]);
          if (plan[i] !== 'none') engine = await engine.close().then(() => StreamEngine.open(db));
        }
        try {
          for (const stream of ['urn:s1', 'urn:s2'])
            await Promise.all([unbroken.closeStream(stream), engine.closeStream(stream)]);
          for (const [i, query] of expected.entries()) {
            const reports = numbered(await collect(query));
            expect(numbered(await collect(engine.registry.reports(`q${i}`)))).toEqual(reports);
            compared += reports.length;
          }
        } finally {
          for (const { id } of engine.registry.list())
            await engine.registry.stop(id).then(() => engine.registry.delete(id));
          await engine.close();
        }
      },
    ),
    { seed: 21, numRuns: 6 * Number(process.env.RUNS ?? 20), unbiased: true },
  );
  expect(compared).toBeGreaterThan(500);
});

test("a query goes through Janus's states, and keeps them over a reopen", async () => {
  const path = temporaryFolder();
  const hybrid =
    'PREFIX : <urn:> SELECT * FROM NAMED WINDOW :h ON LOG :s [START 0 END 9] FROM NAMED WINDOW :w ON :s [RANGE 10] USING BASELINE :h LAST { WINDOW :w { ?s :v ?v } }';
  const statuses = ({ registry }) =>
    registry.list().map(({ id, status, executionCount }) => `${id} ${status} ${executionCount}`);
  {
    await using engine = await StreamEngine.open(path, { functions: { 'urn:broken': () => JSON.parse('{') } });
    const { registry } = engine;
    const texts = { failing: rspql('(:broken() AS ?x)', 'RANGE 10'), hybrid, idle: COUNTING, stopped: COUNTING };
    for (const [id, text] of Object.entries(texts)) await registry.register(id, text);
    await engine.add('urn:s', reading(0, 0));
    for (const id of ['failing', 'stopped', 'hybrid']) await registry.start(id);
    expect(registry.get('hybrid').status).toBe('WarmingBaseline');
    await engine.add('urn:s', [reading(1, 1), reading(11, 2)]);
    await registry.stop('stopped');
    await expect(collect(registry.reports('failing'))).rejects.toMatchObject({
      code: 'QUERY_FAILED',
      message: expect.stringContaining('<urn:broken> failed'),
    });
    const codes = [
      registry.start('hybrid'),
      registry.stop('idle'),
      registry.delete('hybrid'),
      registry.start('absent'),
      registry.register('idle', COUNTING),
      registry.register('bad', 'SELECT'),
    ];
    expect(await Promise.all(codes.map((attempt) => attempt.catch(({ code }) => code)))).toEqual([
      'WRONG_STATE',
      'WRONG_STATE',
      'WRONG_STATE',
      'NO_SUCH_QUERY',
      'QUERY_EXISTS',
      'QUERY_SYNTAX',
    ]);
  }
  await using engine = await StreamEngine.open(path);
  await engine.registry.start('stopped');
  await engine.add('urn:s', [reading(12, 3), reading(21, 4)]);
  expect(statuses(engine)).toEqual(['failing Failed 1', 'hybrid Running 1', 'idle Registered 0', 'stopped Running 2']);
  await Promise.all(['hybrid', 'stopped'].map((id) => engine.registry.stop(id)));
  expect(numbered(await collect(engine.registry.reports('stopped')))).toEqual([
    [1, 10, '1'],
    [2, 20, '1'],
  ]);
  expect(numbered(await collect(engine.registry.reports('hybrid', { after: 1 })))).toEqual([
    [2, 20, 'urn:e11,2', 'urn:e12,3'],
  ]);
});

test('a reader waits for new reports, holds nobody back, and is told if what it wants is gone', async () => {
  await using engine = await StreamEngine.open(temporaryFolder());
  const { registry } = engine;
  await registry.register('q', COUNTING, { keepReports: 8 });
  await registry.start('q');
  const stalled = registry.reports('q', { after: 0 });
  const first = stalled.next();
  await engine.add('urn:s', [reading(0, 1), reading(10, 1)]);
  expect((await first).value.toJSON()).toMatchObject({ query_id: 'q', sequence: 1 });
  await engine.add(
    'urn:s',
    Array.from({ length: 50 }, (_, i) => reading(20 + 10 * i, 1)),
  );
  await expect(stalled.next()).rejects.toMatchObject({ code: 'REPORTS_EXPIRED' });

  const stop = new AbortController();
  const sequences = [];
  const following = (async () => {
    for await (const { sequence } of registry.reports('q', { signal: stop.signal }))
      if (sequences.push(sequence) && sequence === 51) stop.abort();
  })();
  await expect(following).rejects.toMatchObject({ name: 'AbortError' });
  expect(sequences).toEqual([43, 44, 45, 46, 47, 48, 49, 50, 51]);
});

test('a query about the past that is cut off goes on where it was, over the events that it began with', async () => {
  await using db = await openTemporary();
  const text =
    'PREFIX : <urn:> SELECT ?v FROM NAMED WINDOW :h ON LOG :s [OFFSET 20000 RANGE 1] { WINDOW :h { ?s :v ?v } }';
  const first = await StreamEngine.open(db);
  await first.add(
    'urn:s',
    Array.from({ length: 20_000 }, (_, i) => reading(i, i)),
  );
  await first.registry.register('q', text, { now: 20_000 });
  await first.registry.start('q');
  await first.add('urn:s', reading(19_999, -1));
  await first.registry.reports('q').next();
  await first.close();
  expect(first.registry.get('q').sequence).toBeLessThan(20_000);

  await using second = await StreamEngine.open(db);
  const reports = numbered(await collect(second.registry.reports('q')));
  expect([reports.length, reports.every((report, i) => `${report}` === `${[i + 1, i + 1, i]}`)]).toEqual([
    20_000,
    true,
  ]);
});

test('the journal is trimmed to what the windows need, and emptied when the last query stops', async () => {
  await using db = await openTemporary();
  await using engine = await StreamEngine.open(db);
  await engine.registry.register('q', COUNTING);
  await engine.registry.start('q');
  for (let time = 0; time < 1000; time++) await engine.add('urn:s', reading(time, 1));
  const entries = () => [...db.family('moraine.journal').keys()].length;
  expect(entries()).toBeLessThan(300);
  await engine.registry.stop('q');
  await engine.add('urn:s', reading(1000, 1));
  expect(entries()).toBe(0);
});
