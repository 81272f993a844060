import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, reading, rspql, runQuery } from './helpers.ts';
import { eventsOf, queryOver, scenario } from './scenarios.ts';

const run = async (...args: Parameters<typeof runQuery>) => brief((await runQuery(...args)).reports);

/** A window's events by its definition, from all of its stream's that have been seen. */
function contentOf({ range, elements, step, gap }, seen, now, isOpen) {
  if (range) {
    const close = (Math.floor(now / step) + Number(isOpen)) * step;
    return {
      events: seen.filter(({ time, at }) => time >= close - range && at < close),
      closes: (time) => time % step === 0,
    };
  }
  if (elements) {
    const end =
      elements +
      step *
        (isOpen ? Math.ceil(Math.max(0, seen.length - elements) / step) : Math.floor((seen.length - elements) / step));
    return {
      events: end < elements ? [] : seen.slice(end - elements, end),
      closes: () => false,
      isFull: end === seen.length && end >= elements,
    };
  }
  const sessions = [];
  for (const event of seen) {
    const open = sessions.at(-1)?.end > event.at ? sessions.at(-1) : undefined;
    if (event.time + gap <= (open?.start ?? event.at)) continue;
    const session = open ?? sessions[sessions.push({ start: event.at, end: 0, events: [] }) - 1];
    session.events.push(event);
    session.end = Math.max(session.end, event.time + gap);
  }
  const shown = sessions.findLast(({ end }) => end > now === isOpen);
  return {
    events: shown?.events ?? [],
    closes: (time) => sessions.some(({ end }) => end === time),
    lastEnd: sessions.at(-1)?.end,
  };
}

/** The reports of `SELECT ?w ?v`, by visiting every millisecond and every event. */
function expectedReports({ windows, report, tick, lateness, adds }) {
  const highest = new Map(windows.map(({ stream }) => [stream, Number.NEGATIVE_INFINITY]));
  const events = [];
  for (const { stream, events: list } of adds.filter(({ stream }) => highest.has(stream))) {
    for (const event of list) {
      events.push({ ...event, stream, at: Math.max(event.time, Math.min(...highest.values()) - lateness) });
      highest.set(stream, Math.max(highest.get(stream), event.time));
    }
  }
  events.sort((a, b) => a.at - b.at);
  const [onClose, onChange, nonEmpty] = ['close', 'change', 'non-empty'].map((name) => report.includes(name));
  const period = report.find(({ every }) => every)?.every;
  const look = (seen, now) =>
    windows.map(({ stream, shape }) =>
      contentOf(
        shape,
        seen.filter((event) => event.stream === stream),
        now,
        !onClose,
      ),
    );
  const lastCloses = windows.flatMap(({ stream, shape: { range, step } }, i) => [
    look(events, 0)[i].lastEnd ?? 0,
    ...events
      .filter((event) => range && event.stream === stream)
      .map(({ time, at }) => [Math.floor((time + range) / step) * step].find((close) => close > at) ?? 0),
  ]);

  const instants = [];
  const offer = (time, contents) =>
    instants.push({
      time,
      rows: [...new Set(contents.flatMap((one, i) => one.events.map(({ value }) => `urn:w${i},${value}`)))].sort(),
    });
  const sameEvents = (a, b) => a.every((one, i) => one.events.length === b[i].events.length);
  for (let now = events[0]?.at; now <= Math.max(events.at(-1)?.at, ...lastCloses); now++) {
    const seen = events.filter(({ at }) => at < now);
    const contents = look(seen, period && !onClose ? now - 1 : now);
    const isDue = onClose
      ? contents.some(({ closes }) => closes(now))
      : period || !sameEvents(contents, look(seen, now - 1));
    if (seen.length > 0 && isDue && (!period || now % period === 0)) offer(now, contents);
    for (const event of events.filter(({ at }) => at === now)) {
      seen.push(event);
      const after = look(seen, now);
      const fills = after.some(({ isFull }, i) => isFull && windows[i].stream === event.stream);
      if (onClose ? fills && (!period || now % period === 0) : !period) offer(now, after);
    }
  }
  const ticks = tick === 'time' ? instants.filter(({ time }, i) => instants[i + 1]?.time !== time) : instants;
  return {
    onChange,
    reports: ticks.filter(({ rows }) => rows.length > 0 || !nonEmpty).map(({ time, rows }) => [time, ...rows]),
    all: ticks,
  };
}

test('every kind of window reports what its definition says, under every policy and tick', async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(scenario, async ({ windows, report, tick, lateness, adds }) => {
      await using engine = await StreamEngine.open();
      const query = await engine.register(queryOver(windows), { report, tick, lateness });
      for (const add of adds) {
        await engine.add(add.stream, eventsOf(add));
        engine.workspace.sweep();
      }
      await Promise.all([engine.closeStream('urn:s1'), engine.closeStream('urn:s2')]);
      const actual = brief(await collect(query));
      const { onChange, reports, all } = expectedReports({ windows, report, tick, lateness, adds });
      compared += actual.length;
      if (!onChange && tick !== 'batch') return expect(actual).toEqual(reports);

      // These leave instants out. What they report must be among the others, in order, and no change may be missed.
      const candidates = (
        tick === 'tuple' ? reports : expectedReports({ windows, report, tick: 'tuple', lateness, adds }).reports
      ).map(String);
      expect(
        actual.reduce((at, one) => (at < 0 ? at : candidates.indexOf(String(one), at) + 1 || -1), 0),
      ).toBeGreaterThanOrEqual(0);
      const changes = all
        .filter(({ rows }, i) => rows.length > 0 && `${rows}` !== `${all[i - 1]?.rows}`)
        .map(({ time, rows }) => [time, ...rows]);
      if (tick === 'tuple') expect(actual).toEqual(expect.arrayContaining(changes));
    }),
    { seed: 12, numRuns: 50 * Number(process.env.RUNS ?? 20), unbiased: true },
  );
  expect(compared).toBeGreaterThan(2000);
});

test('count windows of size 3, step 3 over seven events report events 1-3 and 4-6', async () => {
  const events = [1, 2, 3, 4, 5, 6, 7].map((n) => reading(5, n, `e${n}`));
  expect(await run(rspql('?v', 'ELEMENTS 3 STEP 3'), events)).toEqual([
    [5, '1', '2', '3'],
    [5, '4', '5', '6'],
  ]);
});

test('under a time-driven tick, closes at two times are two reports, even if one add brings both', async () => {
  const events = [reading(5, 1), reading(5, 2), reading(5, 3), reading(8, 4)];
  expect(await run(rspql('?v', 'ELEMENTS 2 TICK TIME_DRIVEN'), events)).toEqual([
    [5, '1', '2'],
    [8, '3', '4'],
  ]);
});

test('a session closes when its stream has been silent for the gap', async () => {
  const events = [reading(0, 1), reading(9, 2), reading(19, 3), reading(100, 4)];
  expect(await run(rspql('(SUM(?v) AS ?sum)', 'SESSION 10'), events)).toEqual([
    [19, '3'],
    [29, '3'],
    [110, '4'],
  ]);
});

const REPEATING = [
  reading(1, 1, 'a'),
  reading(1, 2, 'a'),
  reading(3, 2, 'a'),
  reading(12, 2, 'a'),
  reading(12, 1, 'a'),
  reading(41, 5, 'a'),
];

test.each([
  [
    'REPORT ON_WINDOW_CLOSE',
    [
      [10, '2'],
      [20, '2'],
      [30, '0'],
      [40, '0'],
      [50, '1'],
    ],
  ],
  [
    'REPORT ON_WINDOW_CLOSE AND ON_CONTENT_CHANGE',
    [
      [10, '2'],
      [30, '0'],
      [50, '1'],
    ],
  ],
  ['REPORT ON_WINDOW_CLOSE, PERIODIC 20, NON_EMPTY_CONTENT', [[20, '2']]],
  [
    'REPORT PERIODIC 5 AND NON_EMPTY_CONTENT',
    [
      [5, '2'],
      [10, '2'],
      [15, '2'],
      [20, '2'],
      [45, '1'],
      [50, '1'],
    ],
  ],
  [
    'report on_content_change and non_empty_content',
    [
      [1, '1'],
      [1, '2'],
      [12, '1'],
      [12, '2'],
      [41, '1'],
    ],
  ],
  [
    'REPORT ON_CONTENT_CHANGE AND NON_EMPTY_CONTENT TICK TIME_DRIVEN',
    [
      [1, '2'],
      [12, '2'],
      [41, '1'],
    ],
  ],
  ['REPORT ON_CONTENT_CHANGE AND NON_EMPTY_CONTENT TICK BATCH_DRIVEN', [[41, '1']]],
])('%s', async (clauses, expected) => {
  expect(await run(rspql('(COUNT(*) AS ?n)', `RANGE 10 ${clauses}`), REPEATING)).toEqual(expected);
});

test('silence is reported even where the query has no rows for it, once advance tells of it', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('?v', 'RANGE 10'), { report: ['close'] });
  await engine.add('urn:s', reading(1, 7));
  await engine.advance('urn:s', 30);
  await query.stop();
  expect(brief(await collect(query))).toEqual([[10, '7'], [20], [30]]);
});

test("a user's strategy picks among the instants, and IStream compares with the last one picked", async () => {
  const events = [1, 2, 3, 4, 5].map((n) => reading(n, n));
  const report = [({ size }) => size % 2 === 0, 'non-empty'];
  expect(await run(rspql('?v', 'RANGE 100', { operator: 'IStream' }), events, { report })).toEqual([
    [2, '1', '2'],
    [4, '3', '4'],
  ]);
});

test("a window's contents can be inspected now, and as of each report", async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('(COUNT(*) AS ?n)', 'RANGE 10'), { contents: true });
  await engine.add('urn:s', [reading(1, 1), reading(11, 2), reading(12, 3), reading(25, 4)]);
  const values = (contents) => contents.quads().map(({ object }) => object.value);
  expect(values(query.window())).toEqual(['2', '3']);
  await query.stop();
  expect((await collect(query)).map((report) => values(report.window('urn:w')))).toEqual([['1'], ['2', '3']]);
});

test('late events reach the caller', async () => {
  const late = [];
  const onLate = ({ time, quads }, stream) => late.push([stream, time, quads[0].object.value]);
  await runQuery(rspql('?v', 'RANGE 10'), [reading(25, 1), reading(21, 2), reading(3, 3)], { onLate });
  expect(late).toEqual([['urn:s', 3, '3']]);
});

test('a lone timestamp beyond maxJump makes nothing late and is not lost, while a real gap is followed', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(rspql('?v', 'RANGE 10'), { maxJump: 100 });
  await engine.add('urn:s', [
    reading(1, 1),
    reading(2, 2),
    reading(9000, 3),
    reading(3, 4),
    reading(500, 5),
    reading(501, 6),
    reading(4, 7),
  ]);
  await engine.closeStream('urn:s');
  expect(brief(await collect(query))).toEqual([
    [10, '1', '2', '4'],
    [510, '5', '6'],
    [9010, '3'],
  ]);
  expect([query.eventsAhead, query.lateEvents]).toEqual([1, 1]);
});

test('after the idle timeout a silent source holds back neither the merge nor the windows', async () => {
  await using engine = await StreamEngine.open();
  const windows = ['urn:s1', 'urn:s2'].map((stream) => ({ stream, shape: { range: 10, step: 10 } }));
  const reports = (await engine.register(queryOver(windows), { idleTimeout: 20 }))[Symbol.asyncIterator]();
  const first = reports.next();
  async function* quiet() {
    await first;
    yield reading(22, 9);
  }
  async function* busy() {
    for (let time = 1, done = false; !done; time = 15) {
      yield reading(time, 1);
      done = await Promise.race([first.then(() => true), setTimeout(2, false)]);
    }
  }
  await engine.consume([
    { stream: 'urn:s1', events: busy() },
    { stream: 'urn:s2', events: quiet() },
  ]);
  expect(brief([(await first).value, ...(await collect({ [Symbol.asyncIterator]: () => reports }))])).toEqual([
    [10, 'urn:w0,1'],
    [20, 'urn:w0,1'],
    [30, 'urn:w1,9'],
  ]);
});
