/** What a full window of the sensor workload holds on to, with its terms and its query's join and groups. */
import { type Report, StreamEngine } from '@moraine/stream';
import type { Scenario, Trial } from '../harness/scenario.ts';
import { collectGarbage } from './collect-garbage.ts';
import { checkMeans, expectedMeans, meansOf } from './sensor-answer.ts';
import {
  continuousQuery,
  eachObservation,
  eventLists,
  QUADS_PER_OBSERVATION,
  STEP,
  STREAM,
} from './sensor-workload.ts';

const FIGURE = 'Bytes per quad';
/** Long enough for the terms that have left to pile up, and be swept, more than once. */
const STREAM_IN_WINDOWS = 4;
const SAMPLES = 12;

/** The heap and the buffers outside it. */
async function liveBytes(): Promise<number> {
  await collectGarbage();
  // Buffers are freed only by the collection after the one that found them dead.
  await collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Gives the last report, and the most bytes above those at the start. */
async function stream(range: number, samples: number): Promise<{ last: Report | undefined; bytes: number }> {
  const before = await liveBytes();
  await using engine = await StreamEngine.open();
  const query = await engine.register(continuousQuery(range));
  let last: Report | undefined;
  const reading = (async () => {
    for await (const report of query) last = report;
  })();
  const quads = STREAM_IN_WINDOWS * range * QUADS_PER_OBSERVATION;
  let added = 0;
  let taken = 0;
  let bytes = 0;
  for (const events of eventLists(quads)) {
    await engine.add(STREAM, events);
    added += events.splice(0).length * QUADS_PER_OBSERVATION;
    if (added * samples < (taken + 1) * quads) continue;
    taken++;
    bytes = Math.max(bytes, (await liveBytes()) - before);
  }
  await query.stop();
  await reading;
  return { last, bytes };
}

function trialFor(range: number): Trial {
  const quads = range * QUADS_PER_OBSERVATION;
  let outcome: Awaited<ReturnType<typeof stream>>;
  return {
    items: quads,
    async run() {
      outcome = await stream(range, SAMPLES);
    },
    check() {
      const means = meansOf((outcome.last as Report).toJSON());
      const expected = expectedMeans(eachObservation(STREAM_IN_WINDOWS * quads), range);
      checkMeans(
        means,
        expected.filter(({ close }) => close === outcome.last?.timestamp),
      );
      if (outcome.last?.sequence !== (STREAM_IN_WINDOWS * range) / STEP - 1) throw new Error('reports are missing');
    },
    figures: () => ({ [FIGURE]: outcome.bytes / quads }),
  };
}

export const windowBytesScenario: Scenario = {
  name: 'stream/window-bytes',
  description: 'the most memory per quad of a full window, with its terms and the state of the mean per sensor',
  unit: 'quads',
  size: 900_000,
  quickSize: 30_000,
  growthSize: 0,
  figuresOnly: true,
  targets: [{ figure: FIGURE, atMost: 250 }],
  contenders: [
    {
      name: 'Moraine',
      runs: 1,
      async prepare(size) {
        // So that compiled code is not counted.
        await stream(10 * STEP, 0);
        const longest = Math.ceil(size / QUADS_PER_OBSERVATION / STEP) * STEP;
        const ranges = [10 * STEP, 100 * STEP].filter((range) => range < longest).concat(longest);
        return new Map(ranges.map((range) => [`RANGE ${range}`, trialFor(range)]));
      },
    },
  ],
};
