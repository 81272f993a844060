import { graphScenarios } from './graph/scenarios.ts';
import type { Scenario } from './harness/scenario.ts';
import { kvScenarios } from './kv/scenarios.ts';
import { rdfScenarios } from './rdf/scenarios.ts';
import { manyQueriesScenario, memoryScenario } from './stream/scale.ts';
import { sensorScenario } from './stream/sensors.ts';

export const SCENARIOS: readonly Scenario[] = [
  ...kvScenarios,
  sensorScenario,
  memoryScenario,
  manyQueriesScenario,
  ...rdfScenarios,
  ...graphScenarios,
];
