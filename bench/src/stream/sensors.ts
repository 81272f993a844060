import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { toNTriples } from '@moraine/rdf';
import type { Scenario } from '../harness/scenario.ts';
import { moraineCommand, moraineLibrary } from './moraine-contenders.ts';
import { oxigraphPerWindow } from './oxigraph-contender.ts';
import { rspJs } from './rsp-js-contender.ts';
import { CONTINUOUS_QUERY, EVENT_FILE, observations, QUERY_FILE, quadsOf, RANGE, STEP } from './sensor-workload.ts';

function* eventLines(size: number): Generator<string> {
  const all = observations(size);
  for (let i = 0; i < all.length; i += STEP) {
    const lines = all
      .slice(i, i + STEP)
      .flatMap((observation) =>
        quadsOf(observation).map(
          ({ subject, predicate, object }) =>
            `${observation.time} ${[subject, predicate, object].map(toNTriples).join(' ')} .\n`,
        ),
      );
    yield lines.join('');
  }
}

export const sensorScenario: Scenario = {
  name: 'stream/sensors',
  description: `the mean value per sensor over [RANGE ${RANGE} STEP ${STEP}]`,
  unit: 'quads',
  size: 1_200_000,
  contenders: [moraineCommand, moraineLibrary, oxigraphPerWindow, rspJs],
  baseline: oxigraphPerWindow.name,
  async writeData(folder, size) {
    await writeFile(join(folder, QUERY_FILE), CONTINUOUS_QUERY);
    await writeFile(join(folder, EVENT_FILE), eventLines(size));
  },
};
