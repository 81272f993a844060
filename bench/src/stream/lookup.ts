/** One event by its time, in a long stream and in one of a hundredth of its length. */
import { mkdtemp } from 'node:fs/promises';
import type { StreamEvent } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import { seededRandom } from '../harness/random.ts';
import type { Contender, Scenario } from '../harness/scenario.ts';
import { eventLists, QUADS_PER_OBSERVATION, quadsOf, START, STREAM } from './sensor-workload.ts';

const LOOKUPS = { quick: 200, full: 2000 };

function among(name: string, share: number): Contender {
  return {
    name,
    runs: 5,
    async prepare(size, { quick }) {
      const count = Math.ceil(size * share);
      const values = new Int16Array(count);
      const path = await mkdtemp('lookup-');
      {
        await using writer = await StreamEngine.open(path);
        const lists = eventLists(count * QUADS_PER_OBSERVATION, (observation) => {
          values[observation.time - START] = observation.value;
          return [quadsOf(observation)[1]];
        });
        for (const events of lists) await writer.add(STREAM, events);
      }
      const engine = await StreamEngine.open(path);
      const random = seededRandom(3);
      const items = quick ? LOOKUPS.quick : LOOKUPS.full;
      let found: [index: number, events: StreamEvent[]][] = [];
      return {
        items,
        latencyOf: 'one look-up',
        async run(run) {
          found = [];
          for (let i = 0; i < items; i++) {
            const index = random(count);
            const events: StreamEvent[] = [];
            const start = performance.now();
            for await (const batch of engine.storedEvents(STREAM, { from: START + index, to: START + index }))
              events.push(...batch.events());
            run.latency(performance.now() - start);
            found.push([index, events]);
          }
        },
        check() {
          for (const [index, events] of found) {
            const [{ subject, object }] = events[0]?.quads ?? [{}];
            const isRight = subject?.value.endsWith(`/${index}`) && object.value === String(values[index]);
            if (events.length !== 1 || events[0].time !== START + index || !isRight)
              throw new Error(`the event at ${START + index} came back as ${JSON.stringify(events)}`);
          }
        },
        close: () => engine.close(),
      };
    },
  };
}

const short = among('among a hundredth of the events', 0.01);

export const lookupScenario: Scenario = {
  name: 'stream/lookup',
  description: 'one stored event of one quad, by a random time; the size is the number of events',
  unit: 'look-ups',
  size: 10_000_000,
  quickSize: 200_000,
  growthSize: 0,
  contenders: [among('among all events', 1), short],
  baseline: short.name,
  targets: [{ atLeast: 0.5 }],
};
