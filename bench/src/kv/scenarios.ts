import { FULL_SIZE, GROUPS, type Group } from '@moraine/workloads';
import type { Contender, Scenario, Target } from '../harness/scenario.ts';
import { callbackScenario } from './callbacks.ts';
import { contenderFor, LMDB, LSM_PEERS, MORAINE, WITHOUT_ROWS } from './contenders.ts';
import { dbBenchFor } from './db-bench.ts';

const LOADING = { ...MORAINE, name: 'Moraine, load' };

function aheadOfLsmPeers(...cases: string[]): Target[] {
  return [
    { cases, atLeast: 1, against: LSM_PEERS.map(({ name }) => name) },
    { cases, atLeast: 0.7, against: 'db_bench' },
  ];
}

const POINT_READS = aheadOfLsmPeers('readrandom by getSync', 'multireadrandom of 100');

const TARGETS: Record<string, Target[]> = {
  fill: [
    { cases: ['fillrandom by put'], atLeast: 2.5 },
    ...aheadOfLsmPeers('fillrandom'),
    { of: LOADING.name, atLeast: 3 },
  ],
  cached: [{ cases: ['readrandom by get'], atLeast: 4 }, { cases: ['readseq'], atLeast: 5 }, ...POINT_READS],
  'small-cache': POINT_READS,
  mixed: [{ cases: ['overwrite by put'], atLeast: 2.5 }],
};

function ourSide(group: Group): Contender[] {
  if (group.name === 'fill') {
    // No peer has a bulk load, so it stands beside their batches of the same keys.
    return [
      contenderFor(MORAINE, group, ({ name, needs }) => (needs === 'load' ? undefined : name)),
      contenderFor(LOADING, group, ({ needs }) => (needs === 'load' ? 'fillrandom' : undefined)),
    ];
  }
  return (group.name === 'cached' ? [MORAINE, WITHOUT_ROWS] : [MORAINE]).map((entry) => contenderFor(entry, group));
}

function scenarioOf(group: Group): Scenario {
  // lmdb's cache is all of the machine's memory.
  const peers = group.name === 'small-cache' ? LSM_PEERS : [...LSM_PEERS, LMDB];
  return {
    name: `kv/${group.name}`,
    description: group.description,
    unit: 'operations',
    size: FULL_SIZE,
    quickSize: 8000,
    contenders: [
      ...ourSide(group),
      ...peers.map((peer) => contenderFor(peer, group)),
      ...(group.name === 'mixed' ? [] : [dbBenchFor(group)]),
    ],
    targets: TARGETS[group.name],
  };
}

export const kvScenarios: readonly Scenario[] = [...GROUPS.map(scenarioOf), callbackScenario];
