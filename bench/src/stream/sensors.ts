import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Scenario } from '../harness/scenario.ts';
import { moraineCommand, moraineLibrary, moraineRegistry } from './moraine-contenders.ts';
import { oxigraphPerWindow } from './oxigraph-contender.ts';
import { rspJs } from './rsp-js-contender.ts';
import { continuousQuery, EVENT_FILE, eventLines, LONG_RANGE, queryFile, RANGE, STEP } from './sensor-workload.ts';

const command = moraineCommand('moraine run --db, file to results', RANGE);
const library = moraineLibrary('Moraine library, quads to results', RANGE);
const longCommand = { ...moraineCommand('moraine run --db, window ten times as long', LONG_RANGE), quickRuns: 0 };
const longLibrary = { ...moraineLibrary('Moraine library, window ten times as long', LONG_RANGE), quickRuns: 0 };

export const sensorScenario: Scenario = {
  name: 'stream/sensors',
  description: `the mean value per sensor over [RANGE ${RANGE} STEP ${STEP}]`,
  unit: 'quads',
  size: 1_200_000,
  quickSize: 45_000,
  growthSize: 600_000,
  contenders: [command, library, longCommand, longLibrary, moraineRegistry, oxigraphPerWindow, rspJs],
  baseline: oxigraphPerWindow.name,
  targets: [
    { of: command.name, atLeast: 20 },
    { of: library.name, atLeast: 40 },
    { of: longCommand.name, against: command.name, atLeast: 0.7 },
    { of: longLibrary.name, against: library.name, atLeast: 0.7 },
  ],
  async writeData(folder, size) {
    for (const range of [RANGE, LONG_RANGE]) await writeFile(join(folder, queryFile(range)), continuousQuery(range));
    await writeFile(join(folder, EVENT_FILE), eventLines(size));
  },
};
