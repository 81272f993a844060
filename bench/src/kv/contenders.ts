import { type Group, type OpenStore, openMoraine, type PreparedRun, Testbed, type Workload } from '@moraine/workloads';
import type { Contender, Trial } from '../harness/scenario.ts';
import { NXTEDITION, openClassicLevel, openNxtedition } from './peers/abstract-level.ts';
import { openLmdb } from './peers/lmdb.ts';
import { openRocksdb } from './peers/rocksdb.ts';
import { openRocksdbNative, ROCKSDB_NATIVE } from './peers/rocksdb-native.ts';

/** The same for all, because a run that writes changes the answers of the next. */
export const RUNS = { runs: 3, quickRuns: 1 };

export interface Entry extends Pick<Contender, 'name' | 'role' | 'install'> {
  readonly open: OpenStore;
}

export const MORAINE: Entry = { name: 'Moraine', open: openMoraine };

export const WITHOUT_ROWS: Entry = {
  name: 'Moraine, rows: false',
  open: (path, settings) => openMoraine(path, settings, false),
};

export const LSM_PEERS: readonly Entry[] = [
  { name: 'classic-level', role: 'peer', open: openClassicLevel },
  { name: 'rocksdb', role: 'peer', open: openRocksdb },
  { name: 'rocksdb-native', role: 'peer', open: openRocksdbNative, install: (mode) => ROCKSDB_NATIVE.install(mode) },
  { name: '@nxtedition/rocksdb', role: 'peer', open: openNxtedition, install: (mode) => NXTEDITION.install(mode) },
];

export const LMDB: Entry = { name: 'lmdb', role: 'peer', open: openLmdb };

function trialOf(testbed: Testbed, workload: Workload, name: string): Trial {
  let prepared: PreparedRun;
  let runs = 0;
  let answer: string;
  return {
    get items() {
      return prepared.items;
    },
    latencyOf: workload.step,
    async before() {
      prepared = await testbed.prepare(workload, `${name} ${runs++}`);
    },
    run: ({ latency }) => prepared.perform(workload.step ? latency : () => {}),
    async check() {
      answer = await prepared.finish();
    },
    answer: () => answer,
  };
}

/** `caseOf` gives the case under which a workload is shown, and `undefined` to leave it out. */
export function contenderFor(
  { open, ...entry }: Entry,
  group: Group,
  caseOf: (workload: Workload) => string | undefined = ({ name }) => name,
): Contender {
  return {
    ...entry,
    ...RUNS,
    async prepare(size) {
      const testbed = new Testbed(open, entry.name.replace(/\W+/g, '-'), group, size);
      const trials = new Map<string, Trial>();
      for (const workload of await testbed.start()) {
        const name = caseOf(workload);
        if (name) trials.set(name, trialOf(testbed, workload, name));
      }
      return trials;
    },
  };
}
