import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Conflict } from '../jetstream/broker.ts';
import { Superseded } from '../jetstream/chain.ts';
import type { Member } from '../member.ts';
import { logFloor } from '../queries/registry.ts';
import { type Assignment, assign, NO_ASSIGNMENT } from './assignment.ts';
import { Leases, RENEWALS_PER_LEASE } from './leases.ts';
import { type Task, tasksOf } from './tasks.ts';

const RETRY_PAUSE = 500;
const RESIGN_PATIENCE = 2000;

/** Holds this node's lease, keeps the assignment even, and runs the tasks that are this node's. Every node does the same. */
export class Coordinator {
  readonly #member: Member;
  readonly #node: string;
  readonly #leases: Leases;
  readonly #stopping = new AbortController();
  /** By id and epoch. */
  readonly #running = new Map<string, AbortController>();
  readonly #loops = new Set<Promise<void>>();
  #renewal: Promise<void> = Promise.resolve();
  /** When the renewal that has no answer yet was first tried. */
  #renewingSince: number | undefined;

  constructor(member: Member, node: string) {
    this.#member = member;
    this.#node = node;
    this.#leases = new Leases(member.table, node, member.lease);
  }

  /** Whether JetStream has left a write of this node unanswered for half a lease. */
  get isCutOff(): boolean {
    return this.#renewingSince !== undefined && performance.now() - this.#renewingSince > this.#member.lease / 2;
  }

  /** Each node that holds a lease, with the titles of its tasks. */
  get work(): Record<string, string[]> {
    const { owners } = this.#member.table.get<Assignment>('assignment').value ?? NO_ASSIGNMENT;
    const tasks = tasksOf(this.#member);
    const titlesOn = (node: string): string[] =>
      tasks.flatMap(({ id, title }) => (owners[id]?.[0] === node ? title : []));
    return Object.fromEntries(this.#leases.nodes.map((node) => [node, titlesOn(node)]));
  }

  async start(): Promise<void> {
    const { signal } = this.#stopping;
    await this.#leases.renew();
    this.#keepTrying('renewing the lease', signal, () => this.#keepLease(signal));
    this.#keepTrying('sharing out the work', signal, () => this.#coordinate(signal));
    this.#keepTrying('sweeping the local copy', signal, () => this.#keepSweeping(signal));
  }

  /** Others take over at once, if JetStream hears of it. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    for (const task of this.#running.values()) task.abort();
    const resigned = this.#renewal.then(() => this.#leases.resign()).catch(() => {});
    await Promise.race([resigned, sleep(RESIGN_PATIENCE, undefined, { ref: false })]);
  }

  /** After `stop`, and once the connection is closed. */
  async settle(): Promise<void> {
    await Promise.all(this.#loops);
  }

  async #keepLease(signal: AbortSignal): Promise<never> {
    for (;;) {
      await sleep(this.#member.lease / RENEWALS_PER_LEASE, undefined, { signal });
      this.#renewingSince ??= performance.now();
      this.#renewal = this.#leases.renew();
      await this.#renewal;
      this.#renewingSince = undefined;
    }
  }

  async #coordinate(signal: AbortSignal): Promise<never> {
    const { table, bells, names, warn } = this.#member;
    using watch = bells.watch(names.key('').stream);
    for (; ; await watch.changed(signal)) {
      await table.refresh();
      for (const node of await this.#leases.endSilent()) warn(`the node ${node} is silent; others take over its work`);
      signal.throwIfAborted();
      const row = table.get<Assignment>('assignment');
      const current = row.value ?? NO_ASSIGNMENT;
      const tasks = tasksOf(this.#member);
      this.#follow(tasks, current);
      const wanted = assign(tasks, this.#leases.nodes, current);
      if (wanted !== current) await table.replace(row, wanted);
    }
  }

  async #keepSweeping(signal: AbortSignal): Promise<never> {
    const { log, copy, lease } = this.#member;
    for (;;) {
      await sleep(lease, undefined, { signal });
      await copy.sweep(await log.staticData(), logFloor(this.#member));
    }
  }

  #follow(tasks: readonly Task[], { owners }: Assignment): void {
    const own = new Map(
      tasks.flatMap((task) =>
        owners[task.id]?.[0] === this.#node ? [[`${task.id} ${owners[task.id][1]}`, task]] : [],
      ),
    );
    for (const [key, running] of this.#running) {
      if (own.has(key)) continue;
      running.abort();
      this.#running.delete(key);
    }
    for (const [key, task] of own) {
      if (this.#running.has(key)) continue;
      const running = new AbortController();
      setMaxListeners(0, running.signal);
      this.#running.set(key, running);
      this.#keepTrying(task.title, running.signal, () => task.perform(owners[task.id][1], running.signal));
    }
  }

  #keepTrying(title: string, signal: AbortSignal, work: () => Promise<unknown>): void {
    const tryUntilDone = async (): Promise<void> => {
      for (let failures = 0; !signal.aborted; failures++) {
        try {
          return void (await work());
        } catch (error) {
          if (signal.aborted || error instanceof Superseded) return;
          // After a conflict, the next try finds out whether the task is still this node's.
          if (!(error instanceof Conflict)) this.#member.warn(`${title}: ${(error as Error).message}; trying again`);
          const pause = RETRY_PAUSE * (error instanceof Conflict ? 0.2 : Math.min(1 + failures, 10));
          await sleep(pause, undefined, { signal }).catch(() => {});
        }
      }
    };
    const loop = tryUntilDone().finally(() => this.#loops.delete(loop));
    this.#loops.add(loop);
  }
}
