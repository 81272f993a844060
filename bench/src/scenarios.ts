import { graphScenarios } from './graph/scenarios.ts';
import type { Scenario } from './harness/scenario.ts';
import { kvScenarios } from './kv/scenarios.ts';
import { rdfScenarios } from './rdf/scenarios.ts';
import { serverScenarios } from './server/scenarios.ts';
import { streamScenarios } from './stream/scenarios.ts';

export const SCENARIOS: readonly Scenario[] = [
  ...kvScenarios,
  ...streamScenarios,
  ...rdfScenarios,
  ...graphScenarios,
  ...serverScenarios,
];
