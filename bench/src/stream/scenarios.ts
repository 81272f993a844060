import type { Scenario } from '../harness/scenario.ts';
import { logScenario } from './log.ts';
import { lookupScenario } from './lookup.ts';
import { manyQueriesScenario, memoryScenario } from './scale.ts';
import { sensorScenario } from './sensors.ts';
import { windowBytesScenario } from './window-bytes.ts';

export const streamScenarios: readonly Scenario[] = [
  sensorScenario,
  windowBytesScenario,
  logScenario,
  lookupScenario,
  memoryScenario,
  manyQueriesScenario,
];
