// Splitting, evaluating, taking over and merging, without JetStream, against one engine.
import { expect, test } from '@jest/globals';
import { factory } from '@moraine/rdf';
import { BatchBuilder, termFromText } from '@moraine/rdf/internal';
import { StreamEngine } from '@moraine/stream';
import { compareRows, jsonOfReport, storedQuery } from '@moraine/stream/internal';
import fc from 'fast-check';
import { randomGroups, randomTriple } from '../../../test/support/random-queries.ts';
import { split } from '../src/input/split.ts';
import { needsPart, viewOf } from '../src/input/view.ts';
import { pack, unpack } from '../src/jetstream/blobs.ts';
import { obstacleTo } from '../src/plan/spread.ts';
import { progressIn } from '../src/queries/records.ts';
import { Evaluator } from '../src/work/evaluator.ts';
import { Merger } from '../src/work/merger.ts';

const RUNS = Number(process.env.RUNS ?? 20);
const RUN = { id: 0, sequenceBefore: 0, now: 0 };
const KEY = 'urn:p';

function batchOf(events) {
  const builder = new BatchBuilder();
  for (const { time, triples } of events) {
    for (const triple of triples) builder.addQuad(factory.quad(...triple.map(termFromText)));
    builder.endEvent(time);
  }
  return builder.toEventBatch();
}

const inAnyOrder = ({ bindings, triples, ...rest }) => ({
  ...rest,
  rows: (triples ?? bindings).map((row) => [JSON.stringify(row)]).sort(compareRows),
});

async function onOneMachine(text, options, requests) {
  await using engine = await StreamEngine.open();
  const query = await engine.register(text, options);
  for (const { stream, events } of requests) await engine.add(stream, batchOf(events));
  await query.stop();
  const reports = [];
  for await (const report of query) reports.push(report.toJSON());
  return { reports, lateEvents: query.lateEvents };
}

/** A task's links. After each `life` of them, its node dies and another goes on from the last. */
async function chainOf(blueprint, requests, how, partition, life) {
  const entries = [
    ...requests.map(({ stream, events }) => {
      const { parts, latest } = split([batchOf(events)], how);
      const record = { type: 'events', stream, latest };
      const own = new Map([...parts].filter(([part]) => needsPart(partition, part)));
      return { record, view: viewOf(record, own, partition) };
    }),
    { record: { type: 'stop', run: RUN.id } },
  ].map((entry, i) => ({ ...entry, sequence: i + 1 }));
  const log = { read: (from, before) => [entries.slice(from - 1, before - 1)] };
  const links = [];
  for (let span = life; !links.at(-1)?.state.end; span++) {
    const death = links.length + span;
    const onProgress = async (state, results) => {
      if (links.length === death) throw new Error('died');
      links.push(unpack(pack({ state, results })));
    };
    const setup = { log, limits: {}, blueprint, run: RUN, partition, onProgress };
    const evaluator = new Evaluator(setup, progressIn(RUN, links.at(-1)?.state));
    try {
      for (const entry of entries.slice((await evaluator.begin()) - 1)) await evaluator.take([entry]);
    } catch (error) {
      if (error.message !== 'died') throw error;
    }
  }
  return links;
}

function merged(blueprint, chains, life) {
  const links = [];
  for (let span = life; !links.at(-1)?.state.end; span++) {
    const merger = new Merger(blueprint, chains.length, progressIn(RUN, links.at(-1)?.state));
    for (let step = 0; step < span && !links.at(-1)?.state.end; step++) {
      for (const partition of merger.awaited) {
        const position = merger.positionIn(partition);
        merger.add(partition, position + 1, chains[partition][position].state, chains[partition][position].results);
      }
      const { progress, reports } = merger.merge();
      links.push({ state: progress, results: reports });
    }
  }
  return links;
}

async function inCluster(text, options, requests, how, life, isPartitioned) {
  const { blueprint, description } = storedQuery(text, options);
  const partitions = isPartitioned ? [...Array(how.partitions).keys()] : [undefined];
  const chains = await Promise.all(partitions.map((one) => chainOf(blueprint, requests, how, one, life)));
  const links = isPartitioned ? merged(blueprint, chains, life) : chains[0];
  const { sequence, lateEvents, end } = links.at(-1).state;
  const { id: queryId, form, variables } = description;
  const reports = links
    .flatMap(({ results }) => results)
    .map((result, i) => jsonOfReport({ queryId, source: 'live', form, variables, sequence: i + 1, ...result }));
  expect([sequence, end.failure]).toEqual([reports.length, undefined]);
  return { reports, lateEvents };
}

/** With a predicate as the key, a subject keeps its one value. */
const keepingKeys = ([subject, predicate, object]) =>
  predicate === `<${KEY}>` ? [subject, predicate, `<urn:n${subject.at(-2) % 3}>`] : [subject, predicate, object];

const someRequests = fc
  .array(
    fc.tuple(
      fc.constantFrom('urn:s1', 'urn:s1', 'urn:s2'),
      fc.array(
        fc.tuple(fc.constantFrom(0, 1, 1, 2, 3, 9, -2, -5), fc.array(randomTriple, { minLength: 1, maxLength: 4 })),
        { minLength: 1, maxLength: 4 },
      ),
    ),
    { minLength: 6, maxLength: 12 },
  )
  .map((requests) => {
    let time = 50;
    const after = (by) => {
      time += by;
      return time;
    };
    return requests.map(([stream, events]) => ({
      stream,
      events: events.map(([by, triples]) => ({ time: after(by), triples })),
    }));
  });

const size = fc.integer({ min: 1, max: 9 });
const timeShape = fc.tuple(size, size).map(([range, step]) => `RANGE ${range + 2} STEP ${step}`);
const star = fc.constantFrom(
  '?a ?c ?b',
  '?a <urn:p> ?b',
  '?a <urn:p> ?b . ?a <urn:q> ?c',
  '?a <urn:p> ?b . ?c <urn:p> ?b',
  '?a <urn:p> ?b OPTIONAL { ?a <urn:q> ?c }',
  '?a <urn:p> ?b FILTER NOT EXISTS { ?a <urn:q> ?c }',
);
const where = fc.oneof(
  star.map((pattern) => `WINDOW <urn:w1> { ${pattern} }`),
  fc.tuple(star, star).map(([a, b]) => `WINDOW <urn:w1> { ${a} } WINDOW <urn:w2> { ${b} }`),
  { weight: 4, arbitrary: randomGroups().map((group) => `WINDOW <urn:w1> { ${group} }`) },
);
const form = fc.constantFrom(
  ['SELECT *', ''],
  ['SELECT ?b', ''],
  ['SELECT DISTINCT ?b', ''],
  ['SELECT DISTINCT ?a', 'ORDER BY DESC(?a)'],
  ['SELECT ?a ?b', 'ORDER BY DESC(?b)'],
  ['SELECT ?a', 'ORDER BY DESC(?b) LIMIT 2 OFFSET 1'],
  ['SELECT DISTINCT ?c', 'ORDER BY ?b LIMIT 2'],
  ['SELECT ?b', 'LIMIT 2'],
  ['SELECT ?a (COUNT(*) AS ?n)', 'GROUP BY ?a'],
  ['SELECT ?b (GROUP_CONCAT(?c) AS ?n)', 'GROUP BY ?b'],
  ['SELECT (COUNT(*) AS ?n)', 'GROUP BY ?a'],
  ['SELECT (COUNT(*) AS ?n)', ''],
  ['CONSTRUCT { ?a <urn:r> ?b }', ''],
  ['CONSTRUCT { ?b <urn:r> 1 }', ''],
  ['CONSTRUCT { [] <urn:r> ?b }', ''],
  ['ASK', ''],
);

function queries(shape, policy) {
  const operator = fc.constantFrom('RStream', 'RStream', 'IStream', 'DStream');
  return fc.tuple(operator, form, shape, shape, fc.constantFrom('s1', 's2'), policy, where).map(
    ([operator, [head, tail], first, second, stream, policy, where]) => `REGISTER ${operator} <urn:out> AS ${head}
      FROM NAMED WINDOW <urn:w1> ON <urn:s1> [${first}] FROM NAMED WINDOW <urn:w2> ON <urn:${stream}> [${second}]
      ${policy} WHERE { ${where} } ${tail}`,
  );
}

const partitioning = fc.record({ partitions: fc.constantFrom(2, 3, 5), partitionKey: fc.constantFrom(undefined, KEY) });
const someOptions = fc.record({ lateness: fc.constantFrom(0, 0, 3) });

async function compare(text, options, drawn, how, life, isPartitioned) {
  const requests = drawn.map(({ stream, events }) => ({
    stream,
    events: events.map(({ time, triples }) => ({
      time,
      triples: how.partitionKey ? triples.map(keepingKeys) : triples,
    })),
  }));
  const expected = await onOneMachine(text, options, requests);
  const actual = await inCluster(text, options, requests, how, life, isPartitioned);
  const comparable = ({ reports }) => (/\}\s*ORDER BY[^}]*$/.test(text) ? reports : reports.map(inAnyOrder));
  expect(comparable(actual)).toEqual(comparable(expected));
  return { expected, actual };
}

test('a query that runs on all partitions gives the reports and the late events of one machine', async () => {
  let withReports = 0;
  const local = fc
    .tuple(queries(timeShape, fc.constant('')), partitioning)
    .filter(([text, how]) => obstacleTo(storedQuery(text, {}).blueprint, how) === undefined);
  await fc.assert(
    fc.asyncProperty(local, someOptions, someRequests, size, async ([text, how], options, requests, life) => {
      const { expected, actual } = await compare(text, options, requests, how, life, true);
      expect(actual.lateEvents).toBe(expected.lateEvents);
      withReports += Number(expected.reports.length > 0);
    }),
    { seed: 1, numRuns: 5 * RUNS },
  );
  expect(withReports).toBeGreaterThan(2 * RUNS);
});

test('a query that runs whole does so with every kind of window and policy', async () => {
  const shape = fc.oneof(timeShape, fc.constantFrom('ELEMENTS 3 STEP 2', 'ELEMENTS 1', 'SESSION 3'));
  const policy = fc.constantFrom(
    '',
    '',
    'REPORT ON_CONTENT_CHANGE',
    'REPORT PERIODIC 4',
    'REPORT ON_WINDOW_CLOSE',
    'TICK TIME_DRIVEN',
    'TICK BATCH_DRIVEN',
  );
  await fc.assert(
    fc.asyncProperty(
      queries(shape, policy),
      partitioning,
      someOptions,
      someRequests,
      size,
      async (text, how, options, requests, life) => {
        await compare(text, options, requests, how, life, false);
      },
    ),
    { seed: 1, numRuns: 2 * RUNS },
  );
});

test('a query that is rightly kept whole would come out wrong in partitions', async () => {
  const text =
    'SELECT (COUNT(*) AS ?n) FROM NAMED WINDOW <urn:w> ON <urn:s1> [RANGE 5] { WINDOW <urn:w> { ?s ?p ?o } }';
  const events = [1, 2, 3, 4, 5].map((time) => ({ time, triples: [[`<urn:n${time}>`, '<urn:q>', '"x"']] }));
  const run = (isPartitioned) => compare(text, {}, [{ stream: 'urn:s1', events }], { partitions: 3 }, 9, isPartitioned);
  await run(false);
  await expect(run(true)).rejects.toThrow(/toEqual/);
});
