import { hash } from 'node:crypto';
import { type Database, open } from '@moraine/kv';
import type { Workspace } from './workspace.ts';

const ENTRY_BYTES = 80;
const LONGEST_KEY = 2048;

function shortKey(key: string): string {
  return key.length > LONGEST_KEY ? `#${hash('sha256', key, 'base64')}` : key;
}

/** What a bulk write has seen so far: in memory while that is little, and then in a database of its own. */
export class SpillingMap {
  readonly #workspace: Workspace;
  readonly #held = new Map<string, string>();
  #heldBytes = 0;
  #spilled: Database<string, string> | undefined;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  get(key: string): string | undefined {
    return this.#held.get(shortKey(key)) ?? this.#spilled?.getSync(shortKey(key));
  }

  set(key: string, value: string): void {
    this.#held.set(shortKey(key), value);
    this.#heldBytes += ENTRY_BYTES + key.length + value.length;
  }

  async spillIfFull(): Promise<void> {
    if (this.#heldBytes < this.#workspace.sizes.heldBytes) return;
    this.#spilled ??= await open(await this.#workspace.newPath());
    const batch = this.#spilled.batch();
    for (const [key, value] of this.#held) batch.put(this.#spilled, key, value);
    await batch.write();
    this.#held.clear();
    this.#heldBytes = 0;
  }

  async close(): Promise<void> {
    await this.#spilled?.close();
  }
}
