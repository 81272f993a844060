// Scenarios that time themselves, so that the harness's figures are known beforehand.
import { appendFileSync } from 'node:fs';
import { runCommand } from '../dist/harness/run-command.js';

function log(line) {
  if (process.env.TOY_LOG) appendFileSync(process.env.TOY_LOG, `${line}\n`);
}

/** A trial whose nth run says that it took `times[n]` ms. */
const taking = (times, more = {}) => ({
  items: 100,
  run: async (run) => run.report({ ms: times[run.index] }),
  ...more,
});

const contender = (name, role, prepare, runs = 1) => ({ name, role, runs, prepare: async (size) => prepare(size) });
const scenario = (name, contenders, more) => ({
  name,
  description: 'a toy',
  unit: 'things',
  size: 100,
  contenders,
  ...more,
});

function logging(name, times) {
  return {
    items: 100,
    latencyOf: 'one thing',
    before: () => log(`${name} before`),
    async run(run) {
      log(`${name} run ${run.index} ${process.pid}`);
      for (let ms = 1; ms <= 100; ms++) run.latency(ms);
      run.report({ ms: times[run.index] });
    },
    check: () => log(`${name} check`),
    answer: () => 'the same',
    figures: () => ({ 'Bytes each': times[0] }),
    close: () => log(`${name} close`),
  };
}

const fail = (message) => {
  throw new Error(message);
};

export const SCENARIOS = [
  scenario(
    'kv/turns',
    [
      contender('ours', undefined, () => logging('ours', [40, 10, 20]), 3),
      contender('theirs', 'peer', () => logging('theirs', [100, 100]), 2),
    ],
    { targets: [{ atLeast: 4 }, { atLeast: 6 }, { figure: 'Bytes each', atMost: 50 }] },
  ),
  scenario(
    'kv/cases',
    [
      contender(
        'ours',
        undefined,
        () => new Map(Object.entries({ get: taking([10]), 'a<b|c': taking([40]), merge: taking([1]) })),
      ),
      contender('lsm', 'peer', () => new Map(Object.entries({ get: taking([80]), 'a<b|c': taking([20]) }))),
      contender('tree', 'peer', () => new Map([['get', taking([20])]])),
      contender('engine', 'reference', () => new Map([['get', taking([5])]])),
    ],
    {
      targets: [
        { atLeast: 1 },
        { atLeast: 0.7, against: 'engine', cases: ['get'] },
        { atLeast: 1.9, against: ['lsm'], cases: ['get', 'a<b|c'], onAverage: true },
      ],
    },
  ),
  scenario(
    'rdf/absent',
    [
      contender('ours', undefined, () => taking([1])),
      { ...contender('unbuilt', 'peer', () => taking([1])), install: () => fail('no compiler') },
      contender('missing', 'peer', () => runCommand('no-such-program', [])),
      contender('killed', 'peer', () => taking([], { run: async () => process.kill(process.pid, 'SIGKILL') })),
    ],
    { targets: [{ atLeast: 1 }] },
  ),
  scenario('graph/throws', [
    contender('ours', undefined, () =>
      taking([], { run: async () => fail('out of order'), close: () => log('closed') }),
    ),
  ]),
  scenario('graph/wrong', [contender('theirs', 'peer', () => taking([1], { check: () => fail('7, not 8') }))]),
  scenario('graph/differs', [
    contender('ours', undefined, () => taking([1], { answer: () => 'yes' })),
    contender('theirs', 'peer', () => taking([1], { answer: () => 'no' })),
  ]),
  scenario('stream/grows', [
    contender('linear', undefined, (size) => taking([size], { items: size })),
    contender('quadratic', undefined, (size) => taking([size ** 2], { items: size })),
    contender('theirs', 'peer', () => taking([1])),
  ]),
  scenario('server/command', [
    contender('ours', undefined, () => ({
      items: 1,
      async run(run) {
        const script = 'const held = Buffer.alloc(2e8, 1); setTimeout(() => held.length, 200)';
        run.report({ peakBytes: (await runCommand(process.execPath, ['-e', script])).peakBytes });
      },
    })),
  ]),
  scenario('server/hangs', [contender('ours', undefined, () => taking([], { run: () => new Promise(() => {}) }))]),
];
