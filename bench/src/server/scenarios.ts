import { peakBytesOf } from '../harness/run-command.ts';
import type { Contender, Scenario } from '../harness/scenario.ts';
import { moraineCommand, moraineRegistry, quadsAt } from '../stream/moraine-contenders.ts';
import { checkMeans, expectedMeans, meansOf } from '../stream/sensor-answer.ts';
import {
  continuousQuery,
  eachObservation,
  eventLines,
  QUADS_PER_OBSERVATION,
  RANGE,
  START,
  STEP,
  STREAM,
} from '../stream/sensor-workload.ts';
import { sensorScenario } from '../stream/sensors.ts';
import { ServerProcess } from './server-process.ts';
import { Subscribers } from './subscribers.ts';

const QUERY = '/api/queries/means';

interface Post {
  readonly body: Buffer;
  /** How many windows have closed once it is in. */
  readonly closed: number;
}

/** Each request begins with the event that closes a window. A last one, which matches no pattern, closes the rest. */
function postsOf(size: number, windows: number, closesAlone: boolean): Post[] {
  const posts = [...eventLines(size)].flatMap((lines, closed) => {
    const split = closesAlone ? lines.split('\n', QUADS_PER_OBSERVATION).join('\n').length + 1 : 0;
    return [lines.slice(0, split), lines.slice(split)]
      .filter(Boolean)
      .map((part) => ({ body: Buffer.from(part), closed }));
  });
  return [
    ...posts,
    { body: Buffer.from(`${START + windows * STEP} <urn:end> <urn:end> <urn:end> .`), closed: windows },
  ];
}

/** `paced` sends each closing event by itself, and nothing more until every subscriber has its report. */
function served(name: string, count: number, { paced = false } = {}): Contender {
  return {
    name,
    runs: 5,
    quickRuns: count > 1 ? 1 : 0,
    async prepare(size) {
      const expected = expectedMeans(eachObservation(size));
      const windows = new Set(expected.map(({ close }) => close)).size;
      const posts = postsOf(size, windows, paced);
      const server = await ServerProcess.start();
      let subscribers: Subscribers;
      let runs = 0;
      return {
        items: quadsAt(size),
        latencyOf: 'a result, from the sending of the event that closes its window',
        async before() {
          await server.call('POST', '/api/queries', JSON.stringify({ query_id: 'means', janusql: continuousQuery() }));
          await server.call('POST', `${QUERY}/start`);
          subscribers = new Subscribers(`${server.url}${QUERY}/results`, count);
          await subscribers.untilOpen();
        },
        async run(run) {
          const closedAt: number[] = [];
          subscribers.onReport = (index) => run.latency(performance.now() - closedAt[index]);
          for (const { body, closed } of posts) {
            while (closedAt.length < closed) closedAt.push(performance.now());
            await server.call('POST', `/api/events?stream=${encodeURIComponent(STREAM)}`, body, 'application/n-quads');
            if (paced) await subscribers.untilAllHave(closed);
          }
          await subscribers.untilAllHave(windows);
          run.report({ peakBytes: peakBytesOf(server.pid) });
        },
        async check() {
          checkMeans(subscribers.reports().flatMap(meansOf), expected);
          const { streams } = (await server.call('GET', '/api/streams')) as { streams: { quads: number }[] };
          if (streams[0].quads !== ++runs * (quadsAt(size) + 1))
            throw new Error(`${streams[0].quads} quads are stored`);
          await server.call('POST', `${QUERY}/stop`);
          await server.call('DELETE', QUERY);
        },
        close: () => server.close(),
      };
    },
  };
}

const command = moraineCommand('moraine run --db, file to results', RANGE);
const inProcess = { ...moraineRegistry, runs: 5 };
const { unit, size, quickSize, growthSize, writeData } = sensorScenario;

export const serverScenarios: readonly Scenario[] = [
  {
    name: 'server/ingest',
    description: 'the sensor workload by HTTP, as fast as it is taken, with results by WebSocket',
    unit,
    size,
    quickSize,
    growthSize,
    writeData,
    contenders: [served('HTTP, 100 subscribers', 100), served('HTTP, 1 subscriber', 1), inProcess, command],
    baseline: inProcess.name,
    targets: [{ atLeast: 0.5, against: [inProcess.name, command.name] }],
  },
  {
    name: 'server/latency',
    description: 'the same, with each closing event sent alone to a server that has nothing else to do',
    unit,
    size: size / 2,
    quickSize,
    figuresOnly: true,
    contenders: [served('100 subscribers', 100, { paced: true }), served('1 subscriber', 1, { paced: true })],
  },
];
