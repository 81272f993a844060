import type { Table } from '../jetstream/table.ts';

const PREFIX = 'node.';
export const RENEWALS_PER_LEASE = 4;

interface Lease {
  /** In milliseconds. */
  readonly duration: number;
}

/**
 * A node is alive while it keeps rewriting its key. Others time its silence on their own clocks, and end its lease by
 * deleting the revision that they timed. A wrong guess costs a take-over, and never a wrong report.
 */
export class Leases {
  readonly #table: Table;
  readonly #key: string;
  readonly #duration: number;
  #silences = new Map<string, { revision: number; length: number }>();
  #lookedAt = performance.now();

  constructor(table: Table, node: string, duration: number) {
    this.#table = table;
    this.#key = PREFIX + node;
    this.#duration = duration;
  }

  get nodes(): string[] {
    return this.#table
      .all(PREFIX)
      .map(({ key }) => key.slice(PREFIX.length))
      .sort();
  }

  /** A node whose lease has ended joins again by this. */
  renew(): Promise<void> {
    return this.#table.write(this.#key, { duration: this.#duration } satisfies Lease);
  }

  resign(): Promise<void> {
    return this.#table.write(this.#key, undefined);
  }

  /** Call it after each refresh of the table. It gives the nodes whose leases it has ended. */
  async endSilent(): Promise<string[]> {
    const now = performance.now();
    // While this node was paused, or JetStream was away, the others' silence says nothing about them.
    const elapsed = Math.min(now - this.#lookedAt, (2 * this.#duration) / RENEWALS_PER_LEASE);
    this.#lookedAt = now;
    const others = this.#table.all<Lease>(PREFIX).filter(({ key }) => key !== this.#key);
    this.#silences = new Map(
      others.map(({ key, revision }) => {
        const known = this.#silences.get(key);
        return [key, { revision, length: known?.revision === revision ? known.length + elapsed : 0 }];
      }),
    );
    const ended: string[] = [];
    for (const row of others) {
      const isOver = (this.#silences.get(row.key)?.length ?? 0) > row.value.duration;
      if (isOver && (await this.#table.replace(row, undefined))) ended.push(row.key.slice(PREFIX.length));
    }
    return ended;
  }
}
