/** The process of one contender, which does a step whenever the harness asks. */
import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { Bench } from 'tinybench';
import { messageOf, type Reply, type Request, type Sample, type Steps, WrongAnswer } from './protocol.ts';
import { peakBytesOf } from './run-command.ts';
import type { OwnMeasurement, Run, Scenario, Trial } from './scenario.ts';

const GLANCE_MS = 10;
const IDLE_SHARE = 0.25;
const PATIENCE_MS = { quick: 300, full: 20_000 };

let trials = new Map<string, Trial>();
let patienceMs = 0;
const latencies = new Map<string, RecordableHistogram>();

/** Waits for background work, such as compaction, which would otherwise slow the next contender's turn. */
async function becomeIdle(): Promise<void> {
  for (const deadline = performance.now() + patienceMs; performance.now() < deadline; ) {
    const before = process.cpuUsage();
    await setTimeout(GLANCE_MS);
    const { user, system } = process.cpuUsage(before);
    if ((user + system) / 1000 < IDLE_SHARE * GLANCE_MS) return;
  }
}

async function millisecondsOf(work: () => Promise<void>): Promise<number> {
  const bench = new Bench({ iterations: 1, time: 0, warmup: false, throws: true });
  const [{ result }] = await bench.add('run', work, { async: true }).run();
  if (result.state !== 'completed') throw new Error(`the run ended as ${result.state}`);
  return result.latency.p50;
}

/** `maxRSS` is the second choice, as on Linux it starts from the size of the parent. */
function ownPeakBytes(): number {
  return peakBytesOf(process.pid) ?? process.resourceUsage().maxRSS * 1024;
}

function summaryOf(nanoseconds: RecordableHistogram, of = 'one operation'): Sample['latency'] {
  const [p50Ms, p99Ms] = [50, 99].map((share) => nanoseconds.percentile(share) / 1e6);
  return nanoseconds.count === 0 ? undefined : { of, count: nanoseconds.count, p50Ms, p99Ms };
}

async function checkedAnswer(trial: Trial): Promise<string | undefined> {
  try {
    await trial.check?.();
    return trial.answer?.();
  } catch (error) {
    throw new WrongAnswer(messageOf(error));
  }
}

const steps: Steps = {
  async prepare({ catalogue, scenario, contender, size, mode }) {
    const { SCENARIOS }: { SCENARIOS: readonly Scenario[] } = await import(catalogue);
    const found = SCENARIOS.find(({ name }) => name === scenario)?.contenders.find(({ name }) => name === contender);
    if (!found) throw new Error('its own process does not find it in the catalogue');
    const prepared = await found.prepare(size, mode);
    trials = prepared instanceof Map ? prepared : new Map([['', prepared]]);
    patienceMs = mode.quick ? PATIENCE_MS.quick : PATIENCE_MS.full;
    await becomeIdle();
    return [...trials.keys()];
  },

  async run({ which, index }) {
    const trial = trials.get(which) as Trial;
    const histogram = latencies.get(which) ?? createHistogram();
    latencies.set(which, histogram);
    let own: OwnMeasurement = {};
    const run: Run = {
      index,
      latency: (ms) => histogram.record(Math.max(1, Math.round(ms * 1e6))),
      report(more) {
        own = { ...own, ...more };
      },
    };
    await trial.before?.();
    const timedMs = await millisecondsOf(() => trial.run(run));
    const peakBytes = 'peakBytes' in own ? own.peakBytes : ownPeakBytes();
    const [ms, items] = [own.ms ?? timedMs, own.items ?? trial.items];
    if (!(ms > 0 && items >= 0 && Number.isFinite(ms + items)))
      throw new Error(`it reports ${items} items in ${ms} ms`);
    const answer = await checkedAnswer(trial);
    const figures = (await trial.figures?.()) ?? {};
    await becomeIdle();
    return { ms, items, peakBytes, answer, figures, latency: summaryOf(histogram, trial.latencyOf) };
  },

  async close(which) {
    const trial = trials.get(which);
    trials.delete(which);
    if (!trial?.close) return;
    await trial.close();
    await becomeIdle();
  },
};

function reply(message: Reply): void {
  // Without a callback, sending to a harness that has gone would throw.
  process.send?.(message, () => {});
}

function replyWith(error: unknown): void {
  reply({ error: messageOf(error), isWrongAnswer: error instanceof WrongAnswer });
}

process.on('message', ({ step, argument }: Request) => {
  steps[step](argument as never).then((value) => reply({ value }), replyWith);
});

process.on('disconnect', async () => {
  // After a failure, a trial that is still open may have a server to end.
  for (const trial of trials.values()) await (async () => trial.close?.())().catch(() => {});
  process.exit();
});
