import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as RDF from '@rdfjs/types';
import type { Contender } from '../harness/scenario.ts';
import { checkMeans, expectedMeans, type Mean } from './sensor-answer.ts';
import {
  continuousQuery,
  NAMESPACE,
  observations,
  QUADS_PER_OBSERVATION,
  quadsOf,
  RANGE,
  STEP,
  STREAM,
} from './sensor-workload.ts';

/** Enough to fill the window and slide it. */
const MOST_QUADS = 36_000;

/** Its reports do not say which window they are of, so its rows are compared without that. */
export const rspJs: Contender = {
  name: 'rsp-js, quads to results',
  role: 'peer',
  runs: 1,
  quickRuns: 0,
  async prepare(size) {
    const requireAsRspJs = createRequire(import.meta.resolve('rsp-js'));
    const { RSPEngine } = requireAsRspJs('rsp-js');
    // It sets a private field of N3's quads.
    const { DataFactory } = requireAsRspJs('n3');
    // It prints several lines per quad. Muting them only helps it.
    console.debug = console.log = () => {};
    mkdirSync('logs', { recursive: true });

    const data = observations(Math.min(size, MOST_QUADS));
    const expected = expectedMeans(data).map(({ sensor, mean }) => ({ sensor, mean }));
    const events = data.flatMap((observation) =>
      quadsOf(observation).map((quad) => ({
        time: observation.time,
        quad: DataFactory.quad(quad.subject, quad.predicate, quad.object),
      })),
    );
    // It has no end of input, so a triple that matches nothing closes each of the last windows.
    const filler = DataFactory.namedNode(`${NAMESPACE}filler`);
    const end = data[0].time + Math.ceil(data.length / STEP) * STEP;
    for (let close = end; close < end + RANGE; close += STEP)
      events.push({ time: close + 1, quad: DataFactory.quad(filler, filler, filler) });

    let means: Mean[] = [];
    return {
      items: data.length * QUADS_PER_OBSERVATION,
      run: () =>
        new Promise((resolve) => {
          means = [];
          const engine = new RSPEngine(continuousQuery());
          engine.register().on('RStream', ({ bindings }: { bindings: RDF.Bindings }) => {
            means.push({ sensor: bindings.get('sensor')?.value as string, mean: Number(bindings.get('mean')?.value) });
            if (means.length === expected.length) resolve();
          });
          const stream = engine.getStream(STREAM);
          for (const { time, quad } of events) stream.add(quad, time);
        }),
      check: () => checkMeans(means, expected),
    };
  },
};
